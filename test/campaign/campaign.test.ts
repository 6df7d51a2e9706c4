import { beforeAll, describe, expect, it } from 'vitest';
import { loadCampaign } from './bundle.js';
import { expectEveryOutcome, QUICK_SEEDS } from './outcomes.js';

describe('the fault campaign', () => {
  let runSequence;
  beforeAll(async () => {
    ({ runSequence } = await loadCampaign());
  });

  it(`finds every promise kept in seeds 1 to ${QUICK_SEEDS}`, () =>
    expectEveryOutcome(runSequence, 1, QUICK_SEEDS));

  it('replays a seed exactly, down to the ids and times in the ledger', async () => {
    const seed = 5;
    const first = await runSequence(seed);
    // Two operators and a bulk run are where the order of events could vary.
    for (const part of ['"colleague":true', '--from'])
      expect(String(first.transcript)).toContain(part);
    expect(first.records).not.toEqual([]);
    expect(await runSequence(seed)).toEqual(first);
    expect(await (await loadCampaign()).runSequence(seed)).toEqual(first);
  });

  it.for([
    [1259, "a colleague's try is claimed while an older lost one is examined"],
    [4081, 'a reopened record leaves its turn free for a stale plan'],
  ])('keeps one record for one write in seed %i, where %s', async ([seed]) => {
    const { records } = await runSequence(seed);
    const done = records.filter(({ status, reason }) => status === 'done' && reason === 'task0');
    expect(done).toHaveLength(1);
  });
});

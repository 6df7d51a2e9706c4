import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/postgres.js';
import { loadCampaign } from './bundle.js';
import { expectEveryOutcome, QUICK_SEEDS } from './outcomes.js';
import { SABOTAGE } from './sabotage.js';

const LAST_SEED = 120;
const LAST_POSTGRES_SEED = 40;
const [, POSTGRES] = ENGINES;
const SERVER = process.env.PLAYBILL_TEST_POSTGRES;

describe('the fault campaign', { timeout: 600_000 }, () => {
  it(`finds every promise kept in seeds ${QUICK_SEEDS + 1} to ${LAST_SEED}`, async () => {
    const { runSequence } = await loadCampaign();
    await expectEveryOutcome(runSequence, QUICK_SEEDS + 1, LAST_SEED);
  });

  it.skipIf(POSTGRES.skip)(`finds them kept on ${POSTGRES.name} too`, async () => {
    const { runSequence } = await loadCampaign();
    await expectEveryOutcome((seed) => runSequence(seed, SERVER), 1, LAST_POSTGRES_SEED);
  });

  it.for(Object.keys(SABOTAGE))('catches a runner that was made to %s', async (name, { skip }) => {
    const { needsPostgres } = SABOTAGE[name];
    if (needsPostgres && POSTGRES.skip) skip();
    const { runSequence } = await loadCampaign(name);
    let complaint = '';
    for (let seed = 1; seed <= 400 && !SABOTAGE[name].complaint.test(complaint); seed++) {
      await runSequence(seed, needsPostgres && SERVER).catch(
        (error) => ([complaint] = error.message.split('\n')),
      );
    }
    expect(complaint).toMatch(SABOTAGE[name].complaint);
  });
});

import { describe, expect, it } from 'vitest';
import { bundleCampaign, loadBundle, SABOTAGE } from './sabotage.js';

const SEQUENCES = 120;

describe('the fault campaign', { timeout: 600_000 }, () => {
  it(`finds every promise kept in ${SEQUENCES} sequences`, async () => {
    const { runSequence } = loadBundle(await bundleCampaign());
    const seen = new Set();
    for (let seed = 1; seed <= SEQUENCES; seed++) {
      for (const name of Object.keys(await runSequence(seed))) seen.add(name);
    }
    const outcomes = ['done', 'already-done', 'refused', 'failed', 'unknown'];
    expect([...seen]).toEqual(
      expect.arrayContaining(['runs killed', ...outcomes.map((name) => `rows ${name}`)]),
    );
  });

  it.for(Object.keys(SABOTAGE))('catches a runner that was made to %s', async (name) => {
    const { runSequence } = loadBundle(await bundleCampaign(name));
    let complaint = '';
    for (let seed = 1; seed <= 400 && !SABOTAGE[name].complaint.test(complaint); seed++) {
      await runSequence(seed).catch((error) => ([complaint] = error.message.split('\n')));
    }
    expect(complaint).toMatch(SABOTAGE[name].complaint);
  });
});

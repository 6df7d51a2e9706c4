import { expect } from 'vitest';

/** `npm test` plays the seeds up to this one, and the long suite goes on from there. */
export const QUICK_SEEDS = 15;

/** Plays a range of seeds, which must keep every promise and between them reach every outcome. */
export async function expectEveryOutcome(runSequence, first, last) {
  const seen = new Set();
  for (let seed = first; seed <= last; seed++) {
    for (const name of Object.keys((await runSequence(seed)).counts)) seen.add(name);
  }
  const outcomes = ['done', 'already-done', 'refused', 'failed', 'unknown'];
  expect([...seen]).toEqual(
    expect.arrayContaining(['runs killed', ...outcomes.map((name) => `rows ${name}`)]),
  );
}

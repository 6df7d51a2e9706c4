import { describe, expect, it } from 'vitest';
import { Throttle } from '../../src/play/http/throttle.js';

/** The moments, in ms, at which a sender that never pauses by itself may send. */
async function turns(bucket, count, rate = null) {
  let now = 0;
  const clock = { now: () => now, sleep: async (milliseconds) => void (now += milliseconds) };
  const throttle = new Throttle(clock, rate);
  const times = [];
  while (times.length < count) {
    await throttle.waitForTurn(bucket);
    times.push(now);
  }
  return times;
}

describe('the pace', () => {
  it.for([
    ['external-writes', null, 1200, 60_000],
    ['orders', null, 3000, 60_000],
    ['voided', null, 30, 30_000],
    ['orders', 100, 100, 60_000],
  ])('of %s at --rate %s puts at most %i in any %i ms', async ([bucket, rate, limit, window]) => {
    const times = await turns(bucket, 3 * limit, rate);
    const spans = times.slice(limit).map((time, index) => time - times[index]);
    expect(Math.min(...spans)).toBeGreaterThan(window + 450);
  });

  it.for([200, 600, 1800, 20_000])(
    'uses over 96%% of the quota for %i reports, with 1.3 s of start-up',
    async (count) => {
      const took = (await turns('external-writes', count)).at(-1) + 1300;
      expect((count * 50) / took).toBeGreaterThan(0.96);
    },
  );
});

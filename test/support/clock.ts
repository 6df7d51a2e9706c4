import { interrupted } from '../../src/support/errors.js';

/** Runs like the real clock, but jumps over every sleep, so that retries and leases cost no time. */
export function skippingClock(start = Date.now()) {
  let offset = start - Date.now();
  const clock = {
    slept: [] as number[],
    now: () => Date.now() + offset,
    advance: (milliseconds) => void (offset += milliseconds),
    async sleep(milliseconds, signal?) {
      const end = clock.now() + milliseconds;
      clock.slept.push(milliseconds);
      await new Promise((resolve) => setTimeout(resolve, 1));
      if (signal?.aborted) throw interrupted();
      offset += Math.max(0, Math.ceil(end - clock.now()));
    },
  };
  return clock;
}

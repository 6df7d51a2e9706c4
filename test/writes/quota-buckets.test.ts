import { expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

// Google counts these writes with the reads of subscriptions. At 60 a minute, each takes a second.
it.for(['acknowledge', 'cancel', 'defer --by 1d'])(
  '%s shares the quota of its reads',
  async (line) => {
    const { run, sandbox, file, clock, requests } = await rehearsal({ seed: false });
    const bought = () =>
      sandbox.buy({ productId: 'premium', acknowledged: line !== 'acknowledge' });
    const tokens = file('tokens.txt', Array.from({ length: 6 }, () => bought().token).join('\n'));
    const startedAt = clock.now();
    expect((await run(`${line} --from ${tokens} --rate 60 --yes`)).code).toBe(0);
    const counted = requests.filter(({ path }) => path.includes('/purchases/subscriptions'));
    expect(counted.length).toBeGreaterThanOrEqual(18);
    expect(clock.now() - startedAt).toBeGreaterThan((counted.length - 2) * 1000);
  },
);

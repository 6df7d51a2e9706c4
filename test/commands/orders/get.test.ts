import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';
import { crowd } from '../../support/bulk.js';

const UNKNOWN = 'GPA.1111-2222-3333-44444';

describe('orders get', () => {
  it('shows one order in full, and takes a token for its latest', async () => {
    const { run, order, token } = await rehearsal();
    const { code, text } = await run(`orders get ${order('partially-refunded')}`);
    expect(text).toMatch(
      /State partially refunded.* Amount 4.99 EUR.* Left 3.74 EUR.* Item premium/,
    );
    expect(code).toBe(0);
    const { result } = await run(`orders get ${token('renewed')} --json`);
    expect(result()).toMatchObject({ orderId: order('renewed'), renewal: 3 });
    expect((await run(`orders get ${UNKNOWN}`)).code).toBe(4);
    expect((await run(`orders get ${token('promo')}`)).text).toContain('no paid order');
  });

  it('reads hundreds with a few requests, in the order given', async () => {
    const { run, file, orderIds, requests } = await crowd(450);
    const { code, results } = await run(
      `orders get --json --from ${file('in', orderIds.join('\n'))}`,
    );
    expect(results().map(({ orderId }) => orderId)).toEqual(orderIds);
    expect(requests.map(({ call }) => call)).toEqual(Array(3).fill('orders.batchget'));
    expect(code).toBe(0);
  });

  it('isolates the id that would fail a whole batch', async () => {
    const { run, file, orderIds, requests } = await crowd(63);
    const ids = orderIds.toSpliced(40, 0, UNKNOWN);
    const { code, results } = await run(`orders get --json --from ${file('in', ids.join('\n'))}`);
    expect(results().filter(({ error }) => error)).toMatchObject([
      { target: UNKNOWN, line: 41, error: { code: 'not-found' } },
    ]);
    expect([code, results().length, requests.length]).toEqual([9, 64, 13]);
  });

  it.for([
    ['permission', 3, 1],
    ['error', 6, 4],
  ])('does not take a %s reply for a bad id', async ([kind, exitCode, requestCount]) => {
    const { run, file, orderIds, requests, sandbox } = await crowd(40);
    sandbox.addFault({ kind, count: Infinity });
    const { code } = await run(`orders get --from ${file('in', orderIds.join('\n'))}`);
    expect([code, requests.length]).toEqual([exitCode, requestCount]);
  });
});

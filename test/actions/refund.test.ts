import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('refund', () => {
  it('never takes a wish for a partial refund as a full one', async () => {
    const { run, token, order, requests } = await rehearsal();
    for (const amount of ['2', '2.00', '2,50', '$2', '2€', '2 USD', '2usd', '50%', '--amount 2']) {
      for (const line of [
        `refund ${token('active')} ${amount} --keep-access --yes`,
        `refund ${order('renewed')} ${amount} --keep-access --yes`,
        `revoke ${amount} ${order('active')} --refund full --yes`,
      ]) {
        const { code, text } = await run(line);
        expect([line, code, text]).toEqual([line, 2, expect.stringContaining('Play Console')]);
      }
    }
    const unquoted = await run(`refund ${order('active')} --revoke --reason ticket 4821 --yes`);
    expect([unquoted.code, unquoted.text]).toEqual([2, expect.stringContaining('put quotes')]);
    expect(requests).toEqual([]);
  });

  it('still joins an order id that spaces have split', async () => {
    const { run, order } = await rehearsal();
    const id = order('renewed');
    for (const split of [
      id.replace('..', ' ..'),
      id.replace('..', '.. '),
      id.replace(/-(?=\d{5})/, '- '),
    ]) {
      expect((await run(`refund ${split} --revoke --dry-run --json`)).result().orderId).toBe(id);
    }
  });

  it('takes a token for its latest order, and says that it will keep renewing', async () => {
    const { run, token, order, writes } = await rehearsal();
    const { code, stderr, text } = await run(`refund ${token('renewed')} --keep-access`, {
      answers: [true],
    });
    expect(code).toBe(0);
    expect(stderr).toMatch(
      /Refund \d+\.\d\d EUR of order .*\.\.2\n[^]*Date +20\d\d-[^]*will keep renewing/,
    );
    expect(text).toContain('Access is unchanged');
    expect(writes()).toMatchObject([
      {
        path: expect.stringContaining(`/orders/${order('renewed')}:refund?revoke=false`),
        body: undefined,
      },
    ]);
  });

  it('sends once, whether repeated by token or by order', async () => {
    const { run, token, order, writes } = await rehearsal();
    const first = (await run(`refund ${order('active')} --revoke --yes --json`)).result();
    expect(first).toMatchObject({
      outcome: 'done',
      amount: { amount: '4.99' },
      details: { accessEnded: true },
    });
    for (const ref of [order('active'), token('active')]) {
      const again = (await run(`refund ${ref} --revoke --yes --json`)).result();
      expect(again).toMatchObject({ outcome: 'already-done', operationId: first.operationId });
    }
    expect(writes()).toHaveLength(1);
  });

  it('makes the operator choose what happens to access', async () => {
    const { run, order, writes } = await rehearsal();
    for (const flags of ['--yes', '--yes --revoke --keep-access']) {
      const { code, text } = await run(`refund ${order('active')} ${flags}`);
      expect([code, text]).toEqual([2, expect.stringContaining('--keep-access')]);
    }
    await run(`refund ${order('active')}`, { answers: ['ends now', true] });
    expect(writes().map(({ path }) => path.split('?')[1])).toEqual(['revoke=true']);
  });

  it('refuses --revoke on an older order, which would revoke nothing', async () => {
    const { run, sandbox, order, writes } = await rehearsal();
    const [first] = sandbox.purchase('renewed').orderIds;
    const refused = await run(`refund ${first} --revoke --yes`);
    expect([refused.code, writes().length]).toEqual([5, 0]);
    expect(refused.text).toMatch(new RegExp(`revoke nothing.*${order('renewed')}`));
    const kept = (await run(`refund ${first} --keep-access --yes --json`)).result();
    expect(kept).toMatchObject({ outcome: 'done', orderId: first });
    expect(kept.warnings[0]).toContain('not the latest payment');
  });

  it('does not call access ended while Google still shows it', async () => {
    const { run, order, sandbox } = await rehearsal();
    // The subscription renews between the preview and the yes, so Google revokes nothing.
    const renewMeanwhile = () => (sandbox.advance(30 * 86_400_000), true);
    const done = (
      await run(`refund ${order('active')} --revoke --json`, { answers: [renewMeanwhile] })
    ).result();
    expect(done).toMatchObject({ outcome: 'done', details: { accessEnded: false } });
    expect(done.summary).not.toContain('ended');
    expect(done.warnings).toEqual([expect.stringContaining('still shows')]);
  });

  it('does not call --revoke done when an earlier refund kept access', async () => {
    const { run, order, writes } = await rehearsal();
    await run(`refund ${order('lifetime')} --keep-access --yes`);
    const { code, text } = await run(`refund ${order('lifetime')} --revoke --yes`);
    expect([code, writes().length]).toEqual([5, 1]);
    expect(text).toContain('still has access');
  });

  it('shows only what is left after a partial refund', async () => {
    const { run, token } = await rehearsal();
    const { order } = (await run(`inspect ${token('partially-refunded')} --json`)).result();
    const planned = (await run(`refund ${order.orderId} --keep-access --dry-run --json`)).result();
    expect(BigInt(planned.amount.micros)).toBe(
      BigInt(order.total.micros) - BigInt(order.refunded.micros),
    );
  });

  it('refunds an order whose token Google has dropped', async () => {
    const { run, order } = await rehearsal();
    expect((await run(`refund ${order('gone')} --keep-access --yes --json`)).result().outcome).toBe(
      'done',
    );
  });

  it.for([
    ['old-order', 'more than three years'],
    ['promo', 'promo code'],
    ['product-pending', 'still pending'],
    ['trial', 'was free'],
  ])('refuses %s', async ([name, why]) => {
    const { run, token, writes } = await rehearsal();
    const { code, text } = await run(`refund ${token(name)} --keep-access --yes`);
    expect([code, writes().length, text]).toEqual([5, 0, expect.stringContaining(why)]);
  });

  it('does not refund the next renewal when the reply for a token was lost', async () => {
    const { run, token, sandbox, writes } = await rehearsal();
    const line = `refund ${token('active')} --keep-access --yes --json`;
    sandbox.addFault({ kind: 'apply-then-drop' });
    sandbox.addFault({ kind: 'error', on: 'orders.get', skip: 1, count: 4 });
    expect((await run(line)).code).toBe(7);
    sandbox.advance(31 * 86_400_000);
    expect([(await run(line)).result().outcome, writes().length]).toEqual(['already-done', 1]);
  });
});

describe('a paste that could mean several orders', () => {
  async function withOldReceipt() {
    const setting = await rehearsal();
    const [first] = setting.sandbox.purchase('renewed').orderIds;
    const receipt = JSON.stringify({ orderId: first, purchaseToken: setting.token('renewed') });
    return { ...setting, first, receipt };
  }

  it('lists them, and --yes does not pick', async () => {
    const { run, receipt, first, order, writes } = await withOldReceipt();
    const { code, json } = await run(['refund', receipt, '--keep-access', '--yes', '--json']);
    expect([code, writes().length]).toEqual([2, 0]);
    expect(json().error.details.map((line) => line.split(' ')[0])).toEqual([
      order('renewed'),
      first,
    ]);
  });

  it('asks on a terminal', async () => {
    const { run, receipt, first, writes } = await withOldReceipt();
    await run(['refund', receipt, '--keep-access'], { answers: [`${first} `, true] });
    expect(writes().map(({ path }) => path)).toEqual([expect.stringContaining(`/${first}:refund`)]);
  });

  it.for([
    ['refund', '--keep-access'],
    ['revoke', '--refund=full'],
  ])('%s does not act on all that an e-mail mentions', async ([command, flag]) => {
    const { run, order, writes } = await rehearsal();
    const mail = `Please refund ${order('active')} but keep ${order('lifetime')}, thanks`;
    expect([(await run([command, mail, flag, '--yes'])).code, writes().length]).toEqual([2, 0]);
  });

  it('goes ahead when receipt and Google agree', async () => {
    const { run, order, token } = await rehearsal();
    const receipt = JSON.stringify({ orderId: order('active'), purchaseToken: token('active') });
    expect(
      (await run(['refund', receipt, '--keep-access', '--yes', '--json'])).result().outcome,
    ).toBe('done');
  });
});

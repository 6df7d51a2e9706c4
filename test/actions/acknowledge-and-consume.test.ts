import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('acknowledge and consume', () => {
  it.for([
    ['acknowledge', 'unacknowledged', '/purchases/subscriptions/premium/tokens/TOKEN:acknowledge'],
    ['ack', 'coins', '/purchases/products/coins_100/tokens/TOKEN:acknowledge'],
    ['consume', 'coins', '/purchases/products/coins_100/tokens/TOKEN:consume'],
  ])('%s %s finds the product itself, and sends once', async ([command, name, path]) => {
    const { run, token, order, writes } = await rehearsal();
    const first = await run(`${command} ${order(name)} --yes --json`);
    const second = await run(`${command} ${token(name)} --yes --json`);
    expect([first.code, first.result().outcome, second.code, second.result().outcome]).toEqual([
      0,
      'done',
      0,
      'already-done',
    ]);
    expect(writes()).toMatchObject([
      { path: expect.stringContaining(path.replace('TOKEN', token(name))), applied: true },
    ]);
  });

  it.for([
    ['acknowledge', 'pending', 'still pending'],
    ['acknowledge', 'product-pending', 'still pending'],
    ['acknowledge', 'pending-canceled', 'abandoned'],
    ['acknowledge', 'refunded', 'refunded or cancelled'],
    ['consume', 'auto-refunded', 'refunded or cancelled'],
    ['consume', 'active', 'only one-time products'],
  ])('%s refuses %s', async ([command, name, reason]) => {
    const { run, token, writes } = await rehearsal();
    const refused = await run(`${command} ${token(name)} --yes --json`);
    expect([refused.code, refused.result().outcome, writes().length]).toEqual([5, 'refused', 0]);
    expect(refused.result().error.message).toContain(reason);
  });

  it('refuses a subscription that Google refunded for want of it', async () => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.advance(4 * 86_400_000);
    const { code, text } = await run(`ack ${token('unacknowledged')} --yes`);
    expect([code, text]).toEqual([5, expect.stringContaining('has ended')]);
  });

  it('remembers the previous account that acknowledging erases', async () => {
    const { run, token } = await rehearsal();
    await run(`ack ${token('resubscribed')} --yes`);
    const { raw, previous } = (await run(`inspect ${token('resubscribed')} --json`)).result();
    expect(raw.outOfAppPurchaseContext).toBeUndefined();
    expect(previous).toMatchObject({ token: token('expired'), accountId: 'user-expired' });
  });

  it('after a 409, waits, reads, and sends again while still needed', async () => {
    const { run, token, sandbox, requests } = await rehearsal();
    sandbox.addFault({ kind: 'conflict', on: 'write' });
    expect((await run(`ack ${token('unacknowledged')} --yes --json`)).result().outcome).toBe(
      'done',
    );
    const order = requests.map(({ write, status }) => (write ? status : 'read')).join(' ');
    expect(order).toMatch(/409( read)+ 20\d/);
  });

  it('gives up on a 409 that lasts', async () => {
    const { run, token, sandbox, writes } = await rehearsal();
    sandbox.addFault({ kind: 'conflict', on: 'write', count: Infinity });
    const { code, result } = await run(`consume ${token('coins')} --yes --json`);
    expect([code, result().error.code, writes().length]).toEqual([5, 'conflict', 3]);
  });

  it('counts it as done when the app got there first', async () => {
    const { run, token, sandbox } = await rehearsal();
    const appAcknowledges = () => {
      const url = `/androidpublisher/v3/applications/com.example.app/purchases/products/coins_100/tokens/${token('coins')}:acknowledge`;
      return sandbox.handle({
        method: 'POST',
        url,
        headers: { authorization: 'Bearer app' },
        body: '{}',
      }).log.applied;
    };
    const { code, result } = await run(`ack ${token('coins')} --json`, {
      answers: [appAcknowledges],
    });
    expect([code, result().outcome]).toEqual([0, 'already-done']);
  });
});

import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';
import { ENGINES } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

async function tracking(options = {}) {
  const world = await rehearsal(options);
  return {
    ...world,
    track: (verb, name = '', flags = '') =>
      world.run(`consume-track ${verb} ${name && world.token(name)} ${flags} --json`),
    async record(name) {
      const all = (await world.run('consume-track list --json')).results();
      return all.find(({ token }) => token === world.token(name));
    },
  };
}

describe.for(ENGINES)('on $name', ({ engine, skip }) => {
  it.skipIf(skip)('follows a purchase from pending to taken back', async () => {
    const { track, record, run, sandbox, token } = await tracking({ engine });
    sandbox.buy({ name: 'gems', productId: 'coins_100', quantity: 3, pending: true });
    const status = async () => (await record('gems')).status;

    await track('add', 'gems', '--user asha --reference shop-1');
    expect(await record('gems')).toMatchObject({ status: 'pending', user: 'asha', quantity: 3 });
    expect((await track('delivered', 'gems')).code).toBe(5);

    sandbox.trigger('pay', 'gems');
    await track('sync');
    expect(await record('gems')).toMatchObject({ status: 'undelivered', toDeliver: 3 });
    expect((await record('gems')).explanation).toMatch(/Google refunds it in (71 hours|3 days)/);

    await track('delivered', 'gems');
    expect(await status()).toBe('delivered');
    await run(`consume ${token('gems')} --yes`);
    expect(await record('gems')).toMatchObject({ status: 'complete', acknowledgeBy: null });

    sandbox.trigger('refund', 'gems', { quantity: 1 });
    await track('sync');
    expect(await record('gems')).toMatchObject({
      status: 'refunded-after-delivery',
      toTakeBack: 1,
    });
    await track('taken-back', 'gems');
    await track('sync');
    expect(await status()).toBe('complete');

    sandbox.trigger('refund', 'gems');
    await track('sync');
    expect(await record('gems')).toMatchObject({ toTakeBack: 2, refundedQuantity: 3 });
    expect((await track('taken-back', 'gems', '--quantity 3')).code).toBe(5);
    expect((await track('taken-back', 'gems')).result()).toMatchObject({ status: 'refunded' });
    expect((await track('taken-back', 'gems')).result().outcome).toBe('already-done');
  });

  it.skipIf(skip)('has one first delivery among six processes', async () => {
    const { spawn, token } = await rehearsal({ engine });
    const line = `consume-track delivered ${token('coins')} --fail-on-repeat --json`;
    const runs = await Promise.all(Array.from({ length: 6 }, () => spawn(line).finished));
    expect(runs.map(({ code, result }) => `${code} ${result().outcome}`).sort()).toEqual([
      '0 done',
      ...Array(5).fill('5 already-done'),
    ]);
  });

  it.skipIf(skip)('lists by status, user and reference', async () => {
    const { track, token } = await tracking({ engine });
    await track('add', 'coins', '--user asha');
    await track('add', 'consumed', '--user ben --reference r-2');
    await track('add', 'auto-refunded');
    const tokens = async (flags) =>
      (await track('list', '', flags)).results().map((row) => row.token);
    expect(await tokens('--status owed')).toEqual([token('consumed')]);
    expect(await tokens('--status refunded')).toEqual([token('auto-refunded')]);
    expect(await tokens('--user asha')).toEqual([token('coins')]);
    expect(await tokens('--reference r-2')).toEqual([token('consumed')]);
    expect(await tokens('--limit 2')).toHaveLength(2);
  });
});

describe('add and delivered', () => {
  it('tells a repeat by its outcome, also while Google is down', async () => {
    const { track, sandbox } = await tracking();
    expect((await track('delivered', 'coins')).result().outcome).toBe('done');
    sandbox.addFault({ kind: 'error', count: Infinity });
    const { code, result } = await track('delivered', 'coins');
    expect([code, result().outcome, result().deliveredBy]).toEqual([0, 'already-done', 'tester']);
    expect((await track('delivered', 'coins-multi')).code).toBe(6);
  });

  it.for([
    ['coins', '--user ben', 'on record for user "asha"'],
    ['coins', '--reference r-2', 'on record for reference "r-1"'],
    ['coins', '--quantity 2', 'Google sold 1 × coins_100, not 2'],
    ['active', '', 'is a subscription'],
    ['refunded', '', 'was refunded'],
    ['product-pending', '', 'still pending'],
  ])('refuses to deliver %s %s', async ([name, flags, why]) => {
    const { track, record } = await tracking();
    await track('add', 'coins', '--user asha --reference r-1');
    const { code, result } = await track('delivered', name, flags);
    expect([code, result().error.message]).toEqual([5, expect.stringContaining(why)]);
    expect((await record(name))?.deliveredAt ?? null).toBeNull();
  });

  it('shares one binding with verify --claim', async () => {
    const { track, run, token } = await tracking();
    await track('add', 'coins', '--user asha');
    expect((await run(`verify ${token('coins')} --claim ben`)).code).toBe(8);
    await run(`verify ${token('coins-multi')} --claim ben`);
    expect((await track('add', 'coins-multi', '--user asha')).code).toBe(5);
  });

  it('delivers only what is still paid for', async () => {
    const { track, sandbox } = await tracking();
    sandbox.trigger('refund', 'coins-multi', { quantity: 1 });
    await track('delivered', 'coins-multi');
    expect((await track('sync')).result()).toMatchObject({
      status: 'delivered',
      deliveredQuantity: 2,
      toTakeBack: 0,
    });
  });

  it('settles what a customer was owed', async () => {
    const { track } = await tracking();
    expect((await track('add', 'consumed')).result()).toMatchObject({
      status: 'owed',
      toDeliver: 1,
    });
    expect((await track('delivered', 'consumed')).result().status).toBe('complete');
  });

  it('tells an abandoned payment from a refund', async () => {
    const { track, sandbox } = await tracking();
    await track('add', 'product-pending');
    sandbox.trigger('abandon', 'product-pending');
    expect((await track('sync')).result()).toMatchObject({
      status: 'canceled',
      refundedQuantity: 0,
    });
  });

  it('records nothing in a dry run', async () => {
    const { track } = await tracking();
    expect((await track('delivered', 'coins', '--dry-run')).result().outcome).toBe('planned');
    expect((await track('list')).results()).toEqual([]);
  });
});

describe('sync --consume', () => {
  async function shop() {
    const world = await tracking();
    world.sandbox.buy({ name: 'returned', productId: 'coins_100' });
    for (const name of ['coins', 'product-pending']) await world.track('add', name);
    for (const name of ['coins-multi', 'returned']) await world.track('delivered', name);
    world.sandbox.trigger('refund', 'returned');
    return world;
  }

  it('consumes what was delivered, and nothing else', async () => {
    const { track, writes, token } = await shop();
    const { code, results } = await track('sync', '', '--consume --yes');
    expect([code, writes().map(({ path }) => path)]).toEqual([
      0,
      [expect.stringContaining(`${token('coins-multi')}:consume`)],
    ]);
    const statuses = results().map(({ status }) => status);
    expect(statuses.sort()).toEqual([
      'complete',
      'pending',
      'refunded-after-delivery',
      'undelivered',
    ]);
  });

  it('sends nothing without consent', async () => {
    const { track, run, writes } = await shop();
    expect((await track('sync', '', '--consume')).code).toBe(2);
    expect((await track('sync', '', '--consume --dry-run')).code).toBe(0);
    const declined = await run('consume-track sync --consume', { answers: [false] });
    expect([declined.code, declined.questions]).toEqual([5, ['Consume 1 delivered purchase?']]);
    expect(writes()).toEqual([]);
  });

  it('keeps the record as it is when Google is down', async () => {
    const { track, record, sandbox } = await shop();
    sandbox.addFault({ kind: 'error', count: Infinity });
    expect((await track('sync', '', '--consume --yes')).code).toBe(6);
    expect((await record('coins-multi')).status).toBe('delivered');
  });
});

describe('consume', () => {
  it('warns of undelivered goods, and leaves them owed', async () => {
    const { track, record, run, token } = await tracking();
    await track('add', 'coins');
    expect((await run(`consume ${token('coins')} --yes`)).text).toContain('no delivery on record');
    expect((await record('coins')).status).toBe('owed');
  });

  it('updates the record after a lost reply', async () => {
    const { track, record, run, token, sandbox } = await tracking();
    await track('delivered', 'coins');
    sandbox.addFault({ kind: 'apply-then-drop' });
    await run(`consume ${token('coins')} --yes`);
    expect((await record('coins')).status).toBe('complete');
  });

  it('updates the record when the app consumed first, and tracks nothing new', async () => {
    const { track, record, run, token } = await tracking();
    await track('delivered', 'coins');
    await run(`consume ${token('coins')} --yes --ledger the-app.db`);
    await run(`consume ${token('coins')} ${token('coins-multi')} --yes`);
    expect([(await record('coins')).status, await record('coins-multi')]).toEqual([
      'complete',
      undefined,
    ]);
  });
});

it('finds a refund that only the voided list has when syncing one purchase', async () => {
  const voidedPurchases = [{ purchaseToken: 'tok' }, { purchaseToken: 'other' }];
  const purchase = { purchaseStateContext: { purchaseState: 'PURCHASED' } };
  const google = await fakeGoogle(({ path }) => ({
    body: path.includes('voided') ? { voidedPurchases } : purchase,
  }));
  await google.run('consume-track delivered tok other');
  const { results } = await google.run('consume-track sync tok --json');
  expect(results()).toMatchObject([{ token: 'tok', status: 'refunded-after-delivery' }]);
});

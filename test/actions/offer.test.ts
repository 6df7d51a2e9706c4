import { describe, expect, it } from 'vitest';
import { crowd } from '../support/bulk.js';

async function subscriber(bought = {}) {
  const world = await crowd(1, bought);
  const [token] = world.tokens;
  const offer = (flags = '--offer stay') => world.run(`offer ${token} ${flags} --yes --json`);
  const inspect = async () => (await world.run(`inspect ${token} --json`)).result();
  return { ...world, token, offer, inspect };
}

describe('offer', () => {
  it("sends what Google's reference describes, once, and takes it back", async () => {
    const { offer, inspect, writes, token, run } = await subscriber();
    const aimed = await offer();
    expect(aimed.text).toContain('Offer 2.99 USD a month for 2 months, then 4.99 USD a month');
    expect((await inspect()).items[0].targetedOffers).toMatchObject([{ offerId: 'stay' }]);
    expect((await run(`inspect ${token}`)).text).toContain('stay, if they start to cancel');
    const outcomes = [aimed, await offer('--offer premium:monthly:stay')];
    outcomes.push(await offer('--offer stay --withdraw'), await offer('--offer stay --withdraw'));
    expect(outcomes.map(({ result }) => result().outcome)).toEqual([
      'done',
      'already-done',
      'done',
      'already-done',
    ]);
    const root = `/androidpublisher/v3/applications/com.example.app/purchases/subscriptionsv2/tokens/${token}`;
    expect(writes().map(({ path, body }) => [path, body])).toEqual([
      [`${root}:activateOfferTargeting`, { offerId: 'stay' }],
      [`${root}:deactivateOfferTargeting`, { offerId: 'stay' }],
    ]);
    expect((await inspect()).items[0].targetedOffers).toEqual([]);
  });

  it.for([
    ['--offer intro', {}, 'not a per-user retention offer'],
    ['--offer sty', {}, 'Choose stay'],
    ['--offer stay', { planId: 'yearly' }, 'plan has no offer stay'],
    ['--offer stay', { productId: 'lifetime', planId: undefined }, 'one-time product'],
  ])('refuses %s on %j', async ([flags, bought, words]) => {
    const { offer, writes } = await subscriber(bought);
    const { code, text } = await offer(flags);
    expect([code, writes(), text]).toEqual([5, [], expect.stringContaining(words)]);
  });

  it('withdraws an offer that Google does not show yet', async () => {
    const { offer, sandbox, writes } = await subscriber();
    sandbox.addFault({ kind: 'lag', reads: 20 });
    await offer();
    expect((await offer('--offer stay --withdraw')).result().outcome).toBe('done');
    expect(writes()).toHaveLength(2);
  });

  it('settles a lost reply by reading', async () => {
    const { offer, sandbox, writes } = await subscriber();
    sandbox.addFault({ kind: 'apply-then-drop' });
    expect([(await offer()).result().outcome, writes().length]).toEqual(['done', 1]);
  });

  it('goes ahead, with a warning, when the key may not read the catalogue', async () => {
    const { offer, sandbox } = await subscriber();
    sandbox.addFault({ kind: 'permission', on: 'subscriptions.list' });
    expect((await offer()).result()).toMatchObject({
      outcome: 'done',
      warnings: [expect.stringContaining('The catalogue could not be read')],
    });
  });

  it('reads the catalogue once for a whole file', async () => {
    const { run, requests, writes } = await crowd(4);
    await run('offer --from list.txt --offer stay --yes');
    expect([
      writes().length,
      requests.filter(({ path }) => path.includes('/offers')).length,
    ]).toEqual([4, 1]);
  });

  it('is explained once the customer has accepted it, and then charged', async () => {
    const { offer, inspect, sandbox, token, run } = await subscriber();
    await offer();
    expect((await run(`inspect ${token}`)).text).toContain('if they start to cancel');
    sandbox.trigger('accept-offer', token);
    expect((await run(`inspect ${token}`)).text).not.toContain('if they start to cancel');
    expect((await inspect()).explanation).toMatch(
      /renews on \S+ with the offer stay of premium:monthly, which the customer accepted/,
    );
    sandbox.trigger('renew', token);
    expect(await inspect()).toMatchObject({
      items: [{ offerId: 'stay', transition: null }],
      order: { total: { amount: '2.99' } },
    });
  });
});

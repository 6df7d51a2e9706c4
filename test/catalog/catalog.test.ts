import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';
import { rehearsal } from '../support/rehearsal.js';

const usd = (units, nanos = 0) => ({ currencyCode: 'USD', units: String(units), nanos });
const inUs = (config) => [{ regionCode: 'US', ...config }];
const basePlan = (basePlanId, billingPeriodDuration, price, more = {}) => ({
  basePlanId,
  state: 'ACTIVE',
  autoRenewingBasePlanType: { billingPeriodDuration },
  regionalConfigs: inUs({ newSubscriberAvailability: true, price }),
  ...more,
});
const subscription = (productId, ...basePlans) => ({ productId, basePlans });
const offer = (offerId, phases, more = {}) => ({
  productId: 'pro',
  basePlanId: 'plan',
  offerId,
  state: 'ACTIVE',
  regionalConfigs: inUs({ newSubscriberAvailability: true }),
  phases: phases.map(([duration, recurrenceCount, config]) => ({
    duration,
    recurrenceCount,
    regionalConfigs: inUs(config),
  })),
  ...more,
});

/** A Google that holds exactly these lists, under the names that its replies give them. */
const holding = (lists) => fakeGoogle(() => ({ body: lists }));
const rowsOf = (run) =>
  run.stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));

describe('catalog list', () => {
  it('puts every plan and offer in words', async () => {
    const { run, writes } = await rehearsal();
    const rows = rowsOf(await run('catalog list'));
    expect(Object.fromEntries(rows.map(([name, , , price]) => [name, price]))).toMatchObject({
      'premium:monthly': '4.99 USD a month',
      'premium:monthly:intro': 'free for 7 days, then 0.99 USD for 1 month, then 4.99 USD a month',
      'premium:yearly': '49.99 USD a year',
      'premium:three-days': '0.99 USD for 3 days, prepaid',
      'premium:instalments': '19.90 BRL a month, committed to 12 payments',
      'coins_100:buy': '0.99 USD',
      'lifetime:buy:sale': '59.99 USD instead of 99.99 USD',
    });
    expect(rows).toContainEqual(['legacy:monthly', 'inactive', 'US', '2.99 USD a month']);
    expect(writes()).toEqual([]);
  });

  it('prices in the regions asked for, and says where a plan is not sold', async () => {
    const { run } = await rehearsal();
    const rows = rowsOf(await run('catalog list --kind subscription --region jp,DE'));
    expect(rows).toContainEqual(['premium:monthly', 'active', 'JP', '750 JPY a month']);
    expect(rows).toContainEqual(['addon_sport:monthly', 'active', 'DE', '2.99 EUR a month']);
    expect(rows).toContainEqual(['addon_sport:monthly', 'active', 'JP', 'not sold']);
    expect(rows.flat()).not.toContain('coins_100:buy');
  });

  it('nests in JSON, and has a row for every region in CSV', async () => {
    const { run } = await rehearsal();
    const [premium] = (await run('catalog list --region IN --json')).results();
    expect(premium.plans[0].regions).toMatchObject([{ region: 'IN', price: { amount: '499.00' } }]);
    expect(premium.plans[0].offers[1].regions[0].phases).toMatchObject([
      { price: { micros: '0' }, period: 'P7D', cycles: 1 },
      { price: { amount: '99.00', currency: 'INR' }, period: 'P1M', cycles: 1 },
    ]);
    const csv = (await run('catalog list --format csv')).stdout.split('\n');
    expect(csv.filter((line) => line.startsWith('coins_100,'))).toHaveLength(7);
    expect(csv).toContain('coins_100,product,100 coins,buy,,buy,active,,JP,true,150,JPY,150 JPY');
  });

  it('fits 80 columns', async () => {
    const { run } = await rehearsal();
    for (const line of ['catalog list', 'catalog show premium lifetime']) {
      const { stdout } = await run(line, { terminal: true });
      expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
    }
  });

  it('follows every page, and stops at one that repeats', async () => {
    let lastToken = '';
    const google = await fakeGoogle(({ path }) => {
      if (path.includes('/offers')) return { body: {} };
      const first = !path.includes('pageToken=next');
      const subscriptions = [subscription(first ? 'one' : 'two')];
      return { body: { subscriptions, nextPageToken: first ? 'next' : lastToken } };
    });
    const list = () => google.run('catalog list --kind subscription --json');
    expect((await list()).results().map(({ productId }) => productId)).toEqual(['one', 'two']);
    lastToken = 'next';
    expect((await list()).code).toBe(6);
  });

  it('takes an empty catalogue as success, and a bad region as bad input', async () => {
    const google = await holding({});
    expect(await google.run('catalog list')).toMatchObject({ code: 0, stdout: '' });
    const asked = google.requests.length;
    const run = await google.run('catalog list --region UK');
    expect([run.code, google.requests.length]).toEqual([2, asked]);
    expect(run.text).toContain('Did you mean GB?');
  });
});

describe('phases in words', () => {
  it.for([
    [
      'P1M',
      usd(5),
      [['P1M', 3, { price: usd(1) }]],
      '1.00 USD a month for 3 months, then 5.00 USD a month',
    ],
    ['P1W', usd(2), [['P3D', 1, { free: {} }]], 'free for 3 days, then 2.00 USD a week'],
    ['P4W', usd(2), [['P1M', 2, { free: {} }]], 'free for 2 months, then 2.00 USD every 4 weeks'],
    // Both discounts are the examples in Google's reference.
    [
      'P1Y',
      usd(12),
      [['P3M', 1, { relativeDiscount: 0.5 }]],
      '1.50 USD for 3 months, then 12.00 USD a year',
    ],
    [
      'P1Y',
      usd(12),
      [['P3M', 1, { absoluteDiscount: usd(1) }]],
      '2.00 USD for 3 months, then 12.00 USD a year',
    ],
    [
      'P3M',
      usd(9, 990_000_000),
      [['P3M', 1, { relativeDiscount: 0.67 }]],
      '6.69 USD for 3 months, then 9.99 USD every 3 months',
    ],
    [
      'P1M',
      usd(5),
      [['P1M', 1, { novelDiscount: {} }]],
      'an unknown price for 1 month, then 5.00 USD a month',
    ],
  ] as const)('%s %j %j', async ([period, price, phases, words]) => {
    const google = await holding({
      subscriptions: [subscription('pro', basePlan('plan', period, price))],
      subscriptionOffers: [offer('deal', phases)],
    });
    expect(rowsOf(await google.run('catalog list'))[1]).toEqual([
      'pro:plan:deal',
      'active',
      'US',
      words,
    ]);
  });

  it('covers rentals, closed regions and what playbill does not know', async () => {
    const rental = {
      purchaseOptionId: 'rent',
      state: 'INACTIVE_PUBLISHED',
      rentOption: { rentalPeriod: 'PT48H' },
      regionalPricingAndAvailabilityConfigs: inUs({
        availability: 'NO_LONGER_AVAILABLE',
        price: usd(3),
      }),
    };
    const novel = basePlan('new', null, usd(1), {
      autoRenewingBasePlanType: null,
      state: 'PAUSED',
    });
    const google = await holding({
      subscriptions: [subscription('pro', novel), { productId: 'bare\u001b[2J' }],
      oneTimeProducts: [{ productId: 'film', purchaseOptions: [rental] }],
    });
    expect(rowsOf(await google.run('catalog list'))).toEqual([
      ['pro:new', 'paused', 'US', '1.00 USD'],
      ['bare\\u001b[2J', 'inactive', '', 'no plans'],
      [
        'film:rent',
        'inactive-published',
        'US',
        '3.00 USD to rent for 2 days (closed to new buyers)',
      ],
    ]);
    expect((await google.run('catalog list --json')).results()).toHaveLength(3);
  });
});

describe('catalog show', () => {
  it('tells price, reach and audience', async () => {
    const { run } = await rehearsal();
    const { text } = await run('catalog show premium:monthly:intro');
    expect(text).toContain('premium:monthly:intro offer, active Price in US free for 7 days');
    expect(text).toContain('Sold in BR, DE, GB, IN, JP, KR, US');
    expect(text).toContain('For customers who never had this subscription');
    expect(text).not.toContain('free-trial');
  });

  it.for([
    ['premum', 'Did you mean premium?'],
    ['basic:weekly', 'Choose monthly or yearly.'],
    ['premium:monthly:intr', 'Did you mean intro?'],
  ])('does not find %s', async ([name, hint]) => {
    const run = await (await rehearsal()).run(`catalog show ${name} --json`);
    expect([run.code, run.json().error.hint]).toEqual([4, hint]);
  });
});

describe('catalog check', () => {
  async function problemsOf(google, line) {
    const run = await google.run(`catalog check ${line} --json`);
    const codes = run.results().flatMap(({ problems }) => problems.map(({ code }) => code));
    expect(run.code).toBe(codes.length > 0 ? 8 : 0);
    return codes;
  }

  it.for([
    ['premium coins_100 lifetime:buy:sale --region US,IN', []],
    ['premium:instalments --region BR', []],
    ['nothing premium:weekly premium:monthly:none', ['missing', 'missing', 'missing']],
    ['legacy starter_pack:buy', ['inactive', 'inactive']],
    ['addon_sport --region US --region JP', ['not-priced']],
    ['premium addon_storage addon_sport --bundle', []],
    ['premium addon_sport --bundle --region DE', []],
    ['premium:yearly basic --bundle', []],
    ['premium:yearly addon_storage --bundle', ['mixed-periods']],
    ['premium:prepaid addon_storage --bundle', ['not-auto-renewing']],
    ['premium coins_100 --bundle', ['not-auto-renewing']],
    ['premium:monthly premium --bundle', ['repeated']],
    ['premium premium --bundle', ['repeated']],
    ['premium addon_storage --bundle --region KR', ['unsupported-region']],
    ['premium addon_sport --bundle --region JP', ['not-priced', 'not-priced']],
    ['premium legacy --bundle', ['inactive', 'not-on-sale']],
  ] as const)('%s finds %j', async ([line, codes]) => {
    expect(await problemsOf(await rehearsal({ seed: false }), line)).toEqual(codes);
  });

  it('allows 50 items and not 51', async () => {
    const ids = Array.from({ length: 51 }, (_, index) => `item${index}`);
    const google = await holding({
      subscriptions: ids.map((id) => subscription(id, basePlan('plan', 'P1M', usd(1)))),
    });
    expect(await problemsOf(google, `${ids.slice(1).join(' ')} --bundle`)).toEqual([]);
    expect(await problemsOf(google, `${ids.join(' ')} --bundle`)).toEqual(['too-many']);
  });

  it('wants a price that new buyers get, a running offer, and one region for a bundle', async () => {
    const only = (regionCode, open) => ({
      regionalConfigs: [{ regionCode, newSubscriberAvailability: open, price: usd(1) }],
    });
    const google = await holding({
      subscriptions: [
        subscription('pro', basePlan('plan', 'P1Y', usd(1))),
        subscription('twelve', basePlan('plan', 'P12M', usd(1))),
        subscription('closed', basePlan('plan', 'P1Y', null, only('US', undefined))),
        subscription('french', basePlan('plan', 'P1Y', null, only('FR', true))),
      ],
      subscriptionOffers: [offer('over', [], { endTime: '2020-01-01T00:00:00Z' })],
    });
    expect(await problemsOf(google, 'closed')).toEqual(['not-priced']);
    expect(await problemsOf(google, 'pro:plan:over')).toEqual(['inactive']);
    expect(await problemsOf(google, 'pro french --bundle')).toEqual(['not-priced']);
    expect(await problemsOf(google, 'pro twelve --bundle')).toEqual([]);
  });

  it('only warns about India', async () => {
    const run = await (
      await rehearsal()
    ).run('catalog check premium addon_storage --bundle --region IN');
    expect(run.code).toBe(0);
    expect(run.text).toContain('exclude India');
  });

  it('does not call a product missing when Google could not be asked', async () => {
    const { run, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'error', path: 'oneTimeProducts', count: Infinity });
    const { code, stdout } = await run('catalog check coins_100');
    expect([code, stdout]).toEqual([6, '']);
  });
});

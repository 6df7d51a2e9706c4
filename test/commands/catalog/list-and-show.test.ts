import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { rehearsal } from '../../support/rehearsal.js';
import { basePlan, holding, inUs, offer, subscription, usd } from './canned-catalog.js';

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

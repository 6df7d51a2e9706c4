import { describe, expect, it } from 'vitest';
import { STYLES, workbookOf } from '../../support/bulk.js';
import { externalRehearsal } from '../../support/external.js';

const AT = '2025-01-15T09:00:00Z';
const USUAL = { time: AT, currency: 'EUR', gross: '11.90', tax_rate: '19', country: 'DE' };
const SOLD = `${AT} DE 10.00+1.90 EUR`;
const INDIA = { currency: 'INR', country: 'IN', state: 'Goa', gross: null, tax_rate: null };

/** Each row is the usual payment with these cells changed. `null` takes a column away. */
function recordsOf(rows) {
  return rows.map((changes, index) =>
    Object.fromEntries(
      Object.entries({
        id: `p${index}`,
        ...USUAL,
        token: 't',
        type: 'one-time',
        ...changes,
      }).filter(([, value]) => value !== null),
    ),
  );
}

function csvOf(rows) {
  const records = recordsOf(rows);
  return [Object.keys(records[0]), ...records.map(Object.values)].join('\n');
}

async function importing() {
  const world = await externalRehearsal();
  const plan = async (rows, flags = '') => {
    world.file('in.csv', Array.isArray(rows) ? csvOf(rows) : rows);
    const { code, stderr, json } = await world.run(
      `external import in.csv --dry-run --json ${flags}`,
    );
    const planned = (json().results ?? []).filter(({ outcome }) => outcome === 'planned');
    const payments = planned.map(
      ({ details: { time, region, preTax, tax } }) =>
        `${time} ${region} ${preTax.amount}+${tax.amount} ${tax.currency}`,
    );
    return { code, stderr, payments, ids: planned.map(({ target }) => target) };
  };
  return { ...world, plan };
}

describe('a file with two readings is refused, and the flags that it names settle it', () => {
  it.for([
    ['a state under region', [{ region: 'CA' }], ['--map region=country'], [SOLD]],
    [
      'a state under region, beside a country of an unknown name',
      [{ country: null, region: 'CA', shopper_country: 'DE' }],
      ['--map region=shopper_country'],
      [SOLD],
    ],
    [
      'Indian states with no country',
      [{ currency: 'INR', country: null, region: 'TN' }],
      ['--map state=region', '--set region=IN'],
      [`${AT} IN 10.00+1.90 INR`],
    ],
    ['two ids', [{ transaction_id: 'inv-1' }], ['--map id=transaction_id'], [SOLD]],
    ['row numbers', [{ id: '1' }, { id: '2' }], ['--map id=id'], [SOLD, SOLD]],
    ['two times', [{ time: '2025-01-02T00:00:00Z', paid_at: AT }], ['--map time=paid_at'], [SOLD]],
    [
      'a day of payment after the time of creation',
      [{ time: null, created_at: '2025-01-02T00:00:00Z', payment_date: AT }],
      ['--map time=payment_date'],
      [SOLD],
    ],
    ['two totals', [{ gross: '20.00', amount_paid: '11.90' }], ['--map gross=amount_paid'], [SOLD]],
    [
      'a payout',
      [{ gross: '21.00', currency: 'NZD', original_amount: '11.90', original_currency: 'eur' }],
      ['--map gross=original_amount', '--map currency=original_currency'],
      [SOLD],
    ],
    [
      'a rate under GST',
      [
        { ...INDIA, total: '118.00', GST: '18' },
        { ...INDIA, total: '590.00', GST: '18' },
      ],
      ['--map tax_rate=GST'],
      [`${AT} IN 100.00+18.00 INR`, `${AT} IN 500.00+90.00 INR`],
    ],
    [
      'rates under VAT, in one row each',
      [
        { tax_rate: null, gross: '119.00', VAT: '19' },
        { tax_rate: null, gross: '60.00', VAT: '20' },
      ],
      ['--map tax_rate=VAT'],
      [`${AT} DE 100.00+19.00 EUR`, `${AT} DE 50.00+10.00 EUR`],
    ],
    [
      'a subtotal before a discount',
      [{ ...INDIA, Subtotal: '500.00', Discount: '50.00', IGST: '81.00', Total: '531.00' }],
      ['--map gross=Total', '--map tax=IGST'],
      [`${AT} IN 450.00+81.00 INR`],
    ],
    [
      'UTC beside a zone',
      [{ time: null, created_utc: '2025-01-15 09:00', timezone: 'Asia/Tokyo' }],
      ['--timezone UTC'],
      [SOLD],
    ],
    [
      'cents under total',
      [{ gross: null, total: '1190', time: '1736931600' }],
      ['--minor-units'],
      [SOLD],
    ],
    [
      'cents beside their formatted form',
      [{ gross: null, total: '1190', total_formatted: '€11.90' }],
      ['--minor-units'],
      [SOLD],
    ],
    [
      'cents under total, in a plain table',
      [{ gross: null, total: '1190' }],
      ['--minor-units'],
      [SOLD],
    ],
    [
      'a small number of cents, with a currency as an API spells it',
      [{ gross: null, total: '119', currency: 'eur' }],
      ['--minor-units'],
      [`${AT} DE 1.00+0.19 EUR`],
    ],
    [
      'cents, with a tax that is rounded to one',
      [{ gross: null, tax_rate: null, total: '499', tax: '80' }],
      ['--minor-units'],
      [`${AT} DE 4.19+0.80 EUR`],
    ],
    [
      'a flag under tax',
      [{ tax_rate: null, tax: '1', levied: '1.90' }],
      ['--map tax='],
      [SOLD],
      '--map tax=levied',
    ],
    [
      'a tax on shipping',
      [{ tax_rate: null, tax: '1.33', shipping_tax: '0.57', levied: '1.90' }],
      ['--map tax='],
      [SOLD],
      '--map tax=levied',
    ],
    [
      'an order that failed, whatever its payment says',
      ['shipped', 'failed'].map((order_status) => ({ payment_status: 'paid', order_status })),
      ['--where order_status=shipped'],
      [SOLD],
    ],
    ['cents beside their exponent', [{ gross: '1190', exponent: '2' }], ['--minor-units'], [SOLD]],
    [
      'a payment captured in part',
      [{ gross: '20.00', amount_captured: '11.90' }],
      ['--map gross=amount_captured'],
      [SOLD],
    ],
    [
      "the seller's country",
      [{ country: 'IE', customer_country: 'DE' }],
      ['--map region=customer_country'],
      [SOLD],
    ],
    [
      'an invoice paid later',
      [{ time: null, date: '2025-01-02T00:00:00Z', paid_on: AT }],
      ['--map time=paid_on'],
      [SOLD],
    ],
    [
      'a price in the currency of the purchase',
      [
        {
          gross: '13.00',
          currency: 'USD',
          price_in_purchased_currency: '11.90',
          purchased_currency: 'EUR',
        },
      ],
      ['--map gross=price_in_purchased_currency', '--map currency=purchased_currency'],
      [SOLD],
    ],
    ['a second tax', [{ tax_rate: null, GST: '1.90', PST: '0.70' }], ['--map tax=GST'], [SOLD]],
    ...[
      ['livemode', 'true', 'false'],
      ['environment', 'production', 'sandbox'],
      ['is_test', '0', '1'],
      ['is_refund', 'false', 'true'],
      ['Dr/Cr', 'CR', 'DR'],
      ['amount_due', '0.00', '11.90'],
      ['document_type', 'Invoice', 'Proforma'],
      ['response_code', '00', '05'],
      ['Paid', 'yes', 'later'],
      ['status', 'Paid', 'Denied'],
      ['status', 'paid', 'parked'],
      ['status', 'paid', ''],
      ['Zahlungsstatus', 'bezahlt', 'offen'],
      ['orderStatus', 'SUCCESS', 'TXN_FAILURE'],
      ['captured', 'true', 'false'],
      ['failed', '0', '1'],
      ['record_type', 'Settled', 'Chargeback'],
      ['state', 'completed', 'pending'],
      ['Ergebnis', 'succeeded', 'failed'],
    ].map(([column, paid, other]) => [
      `${column}: ${paid} and "${other}"`,
      [{ [column]: paid }, { [column]: other }],
      [paid === 'bezahlt' ? `--where ${column}=` : `--where ${column}=${paid}`],
      [SOLD],
    ]),
  ])('%s', async ([, rows, flags, payments, typed = flags.join(' ')]) => {
    const { plan } = await importing();
    const refused = await plan(rows);
    expect([refused.code, refused.payments]).toEqual([2, []]);
    for (const flag of flags) expect(refused.stderr).toContain(flag);
    const settled = await plan(rows, typed.replace(/=$/, '=bezahlt'));
    expect([settled.code, settled.payments]).toEqual([0, payments]);
  });
});

it.for([
  [
    'is the header of a second table',
    `${csvOf([{}])}\nid,time,currency,tax_rate,gross,country`,
    '--skip-invalid',
  ],
  ['may be cents', `Amounts in cents\n${csvOf([{ gross: '1190' }])}`],
  ['may be cents', JSON.stringify({ unit: 'cents', data: recordsOf([{ gross: 1190 }]) })],
  ['may be cents', [{ gross: null, total_cents: '1190.00' }], '--map gross=total_cents'],
  ['is in micros', [{ gross: null, micros: '990000' }], '--map gross=micros --minor-units'],
  ['says that it is in USD', [{ gross: null, total_usd: '12.95' }], '--map gross=total_usd'],
  [
    '"1.00" in "Rabatt"',
    [{ tax_rate: null, subtotal: '10.00', Rabatt: '1.00', MwSt: '1.71', gross: '10.71' }],
  ],
  ['a state of Brazil', [{ currency: 'BRL', country: null, region: 'RS' }]],
  [
    'a state of the US',
    ['CA', 'DE', 'IL'].map((region) => ({ currency: 'USD', country: null, region })),
  ],
  ['"card declined"', [{ info: '' }, { info: 'card declined' }]],
  ['"pending" means', [{ status: 'completed', order_status: 'pending' }]],
  ['North America', [{ country: null, region: 'NA' }]],
  ['--where decline_reason=.', [{ decline_reason: '' }, { decline_reason: 'do_not_honor' }]],
  ["--where 'paid_at!='", [{ paid_at: AT }, { paid_at: '' }]],
  ['"状態"', [{ 状態: '成功' }, { 状態: '失敗' }]],
  ['"9,99" may be one number', [{ gross: null, total: '9', note: '99' }]],
  [
    '"1,099.00" may be one number',
    [
      { gross: null, total: '99.00', coupon: '' },
      { gross: null, total: '1', coupon: '099.00' },
    ],
    '',
    (text) => text.replace('99.00,\n', '99.00\n'),
  ],
  [
    'may be cut off',
    [1, 2].map(() => ({ gross: null, total: '11.90', sku: 'x' })),
    '',
    (text) => text.slice(0, -6),
  ],
])('a file is refused with the cause: %s', async ([why, rows, flags, damage = (text) => text]) => {
  const { plan } = await importing();
  const { code, stderr, payments } = await plan(
    damage(Array.isArray(rows) ? csvOf(rows) : rows),
    flags,
  );
  expect([code, payments, stderr]).toEqual([2, [], expect.stringContaining(why)]);
});

describe('a file with one reading needs no flag', () => {
  it.for([
    ['rivals that agree', [{ region: 'Germany', total: '11.9', paid_at: '1736931600' }]],
    ['a rival that is no country', [{ region: 'EMEA' }]],
    ['an empty rival', [{ transaction_id: '' }]],
    ['a time of creation beside the time', [{ created_at: '2025-01-01T00:00:00Z' }]],
    ['a renewal beside its type', [{ type: 'subscription', kind: 'renewal' }]],
    ["the card's country", [{ country: null, region: 'DE', card_country: 'FR' }]],
    ['a discount beside the gross', [{ discount: '5.00' }]],
    ['a subtotal after its discount', [{ subtotal: '10.00', discount: '5.00' }]],
    ['a payout beside the payment', [{ converted_amount: '21.00', converted_currency: 'nzd' }]],
    ['an offset beside a zone', [{ time: null, created_utc: AT, timezone: 'Asia/Tokyo' }]],
    ['several words for paid', [{ status: 'Paid' }, { status: 'Partially refunded' }]],
    ['the status of something else', [{ subscription_status: 'canceled', card_check: 'failed' }]],
    ['states that sound like statuses', [{ state: 'OK' }, { state: 'New York' }]],
    ['free text', [{ note: 'paid' }, { note: 'the first try failed' }]],
    ['kinds of product', [{ kind: 'coins' }, { kind: 'gems' }]],
    ['an amount under paid', [{ paid: '11.90' }]],
    ['an error before a payment that succeeded', [{ status: 'paid', error_code: 'E51' }]],
    ['kinds of invoice', [{ invoice_type: 'subscription' }, { invoice_type: 'manual' }]],
    ['a mode of payment', [{ mode: 'UPI' }, { mode: 'Device wallet' }]],
    ['a gift', [{ gross: null, subtotal: '10.00', gift: '1', delivery_time: '3' }]],
    ['what a fee left', [{ fee: '0.60', amount_received: '11.30' }]],
    ['two taxes beside their sum', [{ tax_rate: null, tax: '1.90', GST: '0.50', PST: '1.40' }]],
    ['an amount due on every row', [{ amount_due: '11.90' }]],
    [
      'a capture some minutes later',
      [{ time: null, created_at: AT, captured_at: '2025-01-15T09:20:00Z' }],
    ],
    [
      'the parts of a tax beside the whole',
      [{ tax_rate: null, GST: '1.90', CGST: '0.95', SGST: '0.95' }],
    ],
    [
      'a fee and a payout beside a subtotal',
      [{ tax_rate: null, subtotal: '10.00', fee: '0.50', net: '2.40' }],
    ],
    ['a name with its code', [{ country: 'Germany (DE)' }, { country: 'DE - Germany' }]],
    [
      'the times of .NET and of databases',
      [{ time: '/Date(1736931600000+0100)/' }, { time: '1736931600000000' }],
    ],
    ['a checkout of some minutes', [{ paid_at: '2025-01-15T09:04:00Z' }]],
    [
      'a parcel sent abroad',
      ['DE', 'AT'].map((shipping_country) => ({ country: null, region: 'DE', shipping_country })),
    ],
    [
      'the progress of a paid order',
      [
        { payment_status: 'paid', order_status: 'processing', canceled: 'false' },
        { payment_status: 'paid', order_status: 'shipped', canceled: 'true' },
      ],
    ],
    ['a subscription that ended later', [{ status: 'succeeded', canceled: 'true' }]],
    ['the status of a licence', [{ license_status: 'active' }, { license_status: 'expired' }]],
    ['a campaign', [{ campaign: '' }, { campaign: 'abandoned_cart' }]],
    [
      'kinds of purchase',
      ['INITIAL_PURCHASE', 'NON_RENEWING_PURCHASE', 'UPGRADE'].map((event) => ({ event })),
    ],
    ['a tax on shipping inside the tax', [{ tax_rate: null, tax: '1.90', shipping_tax: '0.57' }]],
    ['float noise', [{ gross: '11.899999999999999' }, { gross: '11.900000000000002' }]],
    ['a flat tax on a flat price', [1, 2].map(() => ({ tax_rate: null, VAT: '1.90' }))],
  ])('%s', async ([, rows]) => {
    const { plan } = await importing();
    expect(await plan(rows)).toMatchObject({ code: 0, payments: rows.map(() => SOLD) });
  });

  it.for([
    [{ total: 119, tax_rate: 19 }, '100.00+19.00 EUR', false],
    [{ total: 595, tax_rate: 19 }, '500.00+95.00 EUR', true],
    [{ subtotal: 500, vat: 95, total: 595 }, '500.00+95.00 EUR', true],
    [{ pre_tax: 2000, total: 2380 }, '2000.00+380.00 EUR', false],
    [{ total: 9999, tax: 1525, currency: 'INR' }, '8474.00+1525.00 INR', false],
    [{ pre_tax: 5, tax: 1 }, '5.00+1.00 EUR', false],
  ])('whole prices: %j', async ([figures, sent, isWarned]) => {
    const { plan } = await importing();
    const rows = [{ gross: null, tax_rate: null, ...figures }];
    for (const file of [rows, JSON.stringify(recordsOf(rows))]) {
      const { payments, stderr } = await plan(file);
      expect([payments, stderr.includes('--minor-units')]).toEqual([
        [`${AT} DE ${sent}`],
        isWarned,
      ]);
    }
  });

  it('a failed row does not dispute the paid ones', async () => {
    const { plan } = await importing();
    const rows = [
      { status: 'paid', amount_captured: '11.90' },
      { status: 'failed', amount_captured: '0' },
    ];
    expect((await plan(rows, '--skip-invalid')).payments).toEqual([SOLD]);
  });

  it("GraphQL's edges, with a word about the pages that are missing", async () => {
    const { plan } = await importing();
    const edges = recordsOf([{}]).map((node) => ({ cursor: 'c', node }));
    expect(await plan(JSON.stringify({ has_more: true, edges }))).toMatchObject({
      payments: [SOLD],
      stderr: expect.stringContaining('the later pages'),
    });
  });

  it.for([
    ['ISK', 119000, '1000+190 ISK'],
    ['MGA', 1190, '1000.00+190.00 MGA'],
  ])('Stripe has its own minor unit for %s', async ([currency, amount, sent]) => {
    const { plan } = await importing();
    const charge = { id: 'ch_1', object: 'charge', gross: null, amount, currency };
    expect((await plan(JSON.stringify(recordsOf([charge])))).payments).toEqual([
      `${AT} DE ${sent}`,
    ]);
  });

  it("a provider's time of payment goes before its time of creation", async () => {
    const { plan } = await importing();
    const invoice = {
      id: 'in_1',
      object: 'invoice',
      time: null,
      created: 1735000000,
      status_transitions: { paid_at: 1736931600 },
    };
    expect((await plan(JSON.stringify(recordsOf([invoice])))).payments).toEqual([SOLD]);
  });

  it("an API's own JSON is in minor units", async () => {
    const { plan } = await importing();
    const invoice = { id: 'in_1', object: 'invoice', gross: null, total: 1190 };
    expect((await plan(JSON.stringify({ data: recordsOf([invoice]) }))).payments).toEqual([SOLD]);
  });
});

it.for([
  ['', 'Time(PST)', 'America/Los_Angeles', '16:00'],
  ['', 'paid_ist', 'Asia/Kolkata', '03:30'],
  ['', 'Time(CET)', 'Europe/Berlin', '07:00'],
  ['', 'Time(GMT+1)', 'Europe/Berlin', '07:00'],
  ['', 'Time(Europe/Paris)', 'Europe/Berlin', '07:00'],
  ['All times are in UTC\n', 'time', 'UTC', '09:00'],
  ['Times in UTC−8\n', 'time', 'America/Los_Angeles', '16:00'],
  ['Time zone: America/New_York\n', 'time', 'America/Toronto', '13:00'],
])('the zone in %j or %s must fit --timezone', async ([title, name, zone, inUtc]) => {
  const { plan } = await importing();
  const read = (time, timezone) =>
    plan(
      title + csvOf([{ time: null, [name]: time }]),
      `--map time=${name} --timezone ${timezone}`,
    );
  expect(await read('2025-07-15 09:00', 'Asia/Tokyo')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('but --timezone is Asia/Tokyo'),
  });
  expect((await read('2025-07-15 09:00', zone)).payments[0]).toContain(`2025-07-15T${inUtc}`);
  expect((await read(AT, 'Asia/Tokyo')).payments).toEqual([SOLD]);
});

it.for(['Time zone: West Coast', 'Times in UTC+5.5', 'Made at 02:00 UTC', 'Times in local time'])(
  'the title %j names no zone that could contradict --timezone',
  async (title) => {
    const { plan } = await importing();
    const file = `${title}\n${csvOf([{ time: '2025-01-15 14:30' }])}`;
    expect((await plan(file, '--timezone Asia/Kolkata')).payments).toEqual([SOLD]);
  },
);

describe('rows that were not paid', () => {
  const rows = ['paid', 'paid', 'parked', 'failed'].map((status) => ({ status }));

  it('are listed by value, with their counts', async () => {
    const { plan } = await importing();
    expect((await plan(rows)).stderr).toContain('"paid" (2 rows), "parked" (1), "failed" (1)');
  });

  it('are not let through by dropping another value, or by --skip-invalid', async () => {
    const { plan } = await importing();
    expect((await plan(rows, '--where status!=failed')).code).toBe(2);
    expect((await plan(rows, '--skip-invalid')).ids).toEqual(['p0', 'p1']);
  });

  it('get a warning where one unknown word passes', async () => {
    const { plan } = await importing();
    expect(await plan([{ status: 'parked' }])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('"parked" in "status" is not known to mean paid'),
    });
  });

  it('do not get the time of their creation', async () => {
    const { plan } = await importing();
    const times = [AT, ''].map((paid_at) => ({ time: null, created_at: AT, paid_at }));
    expect((await plan(times)).code).toBe(2);
  });

  it('include refunds, even if --where names them or only their id shows it', async () => {
    const { plan } = await importing();
    const named = await plan([{ type: 'refund' }], '--set type=one-time --where type=refund');
    expect(named.stderr).toContain('"refund" means that it is no payment');
    const unnamed = await plan([{ id: 'rfnd_1', gross: null, amount: '11.90' }]);
    expect(unnamed.stderr).toContain('not the id of a payment at Razorpay');
  });
});

it('dollars do not settle the mark in rupiah, but three decimals elsewhere do', async () => {
  const { plan } = await importing();
  const rupiah = await plan([{}, { currency: 'IDR', gross: '15.000' }]);
  expect([rupiah.code, rupiah.stderr]).toEqual([
    2,
    expect.stringContaining('"15.000" is ambiguous'),
  ]);
  expect((await plan([{ gross: '0.990' }, { gross: '11.900' }])).payments[1]).toBe(SOLD);
});

describe('a workbook', () => {
  const FIT = '--set currency=EUR --set region=DE --set token=t --set type=one-time --timezone UTC';
  const sheet = (rows, options = {}) =>
    workbookOf({ Sheet: [['id', 'time', 'pre_tax', 'gross'], ...rows] }, options);

  it('gives ids and amounts as it shows them', async () => {
    const { plan } = await importing();
    const net = { formula: 'D2/1.19', stored: '8.3949579831932777', style: 4 };
    expect(await plan(sheet([[{ stored: '7', style: 6 }, AT, net, '9.99']]), FIT)).toMatchObject({
      ids: ['INV-0007'],
      payments: [`${AT} DE 8.39+1.60 EUR`],
    });
  });

  it('gives the point that a format puts into a count of cents', async () => {
    const { plan } = await importing();
    const cents = ['1000', '1190'].map((stored) => ({ stored, style: STYLES.pointed }));
    expect((await plan(sheet([['a', AT, ...cents]]), FIT)).payments).toEqual([SOLD]);
  });

  it.for([
    ['with "$"', [['a', AT, '1.00', { stored: '1.19', style: STYLES.dollars }]], {}],
    ['no saved value', [['a', AT, { formula: 'D2/1.19' }, '9.99']], {}],
    [
      'merged',
      [
        ['a', AT, '1.00', '1.19'],
        ['b', AT, '1.00', ''],
      ],
      { merges: ['D2:D3'] },
    ],
    [
      'only part of the column',
      [
        ['a', { stored: '45659', style: 1 }, '1.00', '1.19'],
        ['b', '15/01/2025', '1.00', '1.19'],
      ],
      {},
    ],
  ])('is refused by name: %s', async ([why, rows, options]) => {
    const { plan } = await importing();
    const { code, stderr } = await plan(sheet(rows, options), FIT);
    expect([code, stderr]).toEqual([2, expect.stringContaining(why)]);
  });
});

it("Play's own reports are not imported", async () => {
  const { plan } = await importing();
  const report = 'Order Number,SKU ID,Charged Amount,Date\nGPA.1,coins,1.00,2025-01-15';
  expect((await plan(report)).stderr).toContain('lists what Google itself billed');
});

it('shows the reading, every row, the first payments and each country before it asks', async () => {
  const { file, run, writes } = await importing();
  const rows = [
    { status: 'paid', state: '' },
    { status: 'paid', state: '' },
    { status: 'paid', state: 'KA', country: 'India', currency: 'INR', gross: '499', tax_rate: 18 },
    { status: 'failed', state: '' },
  ];
  file('in.csv', `${csvOf(rows)}\nTotal,,,534.70`);
  const { stderr } = await run('external import in.csv --where status=paid', { answers: [false] });
  expect(writes()).toEqual([]);
  expect(/Reading[^]*IN India.*/.exec(stderr)[0]).toMatchInlineSnapshot(`
    "Reading in.csv
      Columns  id, time, currency, gross, tax_rate, region from "country", state,
               token, type
      Amounts  in ordinary units, with a decimal point
      Where    status=paid
      Status   "status" has "paid" (3 rows)
    Left out: 1 row that --where does not match. Left out: 1 row of totals.
    Read 5 rows: 3 taken and 2 left out.

    The first payments, as Google will get them
    ID  PAID (UTC)        BUYER          PRE-TAX    TAX       GROSS
    p0  2025-01-15 09:00  DE               10.00   1.90   11.90 EUR
    p1  2025-01-15 09:00  DE               10.00   1.90   11.90 EUR
    p2  2025-01-15 09:00  KARNATAKA, IN   422.88  76.12  499.00 INR

    All payments in the file, by country
    COUNTRY     PAYMENTS  PRE-TAX    TAX       GROSS
    DE Germany         2    20.00   3.80   23.80 EUR
    IN India           1   422.88  76.12  499.00 INR"
  `);
});

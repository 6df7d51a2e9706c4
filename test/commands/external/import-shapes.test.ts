import fc from 'fast-check';
import { expect, it } from 'vitest';
import { externalRehearsal } from '../../support/external.js';

const PLACES = [
  { region: 'US', name: 'United States of America', state: 'CA', currency: 'USD', rate: 0 },
  { region: 'DE', name: 'Germany', state: 'BE', currency: 'EUR', rate: 19 },
  { region: 'IN', name: 'India', state: 'TN', currency: 'INR', rate: 18 },
  { region: 'TR', name: 'Turkey', state: 'SK', currency: 'TRY', rate: 20 },
];
const UNPAID = ['Denied', 'past_due', 'USER_DROPPED', 'Not paid', 'parked', 'zurückgewiesen', ''];

const payment = fc.record({
  place: fc.constantFrom(...PLACES),
  // Whole units before tax, so that the tax is exact.
  units: fc.integer({ min: 1, max: 2500 }),
  day: fc.integer({ min: 1, max: 28 }),
  hour: fc.integer({ min: 0, max: 23 }),
});

const TIMES = {
  iso: (time) => time.toISOString(),
  unix: (time) => String(time / 1000),
  dayFirst: (time) => `${time.getUTCDate()}/03/2025 ${time.getUTCHours()}:00`,
  monthFirst: (time) => `03/${time.getUTCDate()}/2025 ${time.getUTCHours()}:00`,
  japanese: (time) => `2025年3月${time.getUTCDate()}日 ${time.getUTCHours()}時00分`,
  java: (time) => `${time.toISOString()}[UTC]`,
};
const decimal = (cents) => (cents / 100).toFixed(2);
const AMOUNTS = {
  point: decimal,
  comma: (cents) => decimal(cents).replace('.', ','),
  grouped: (cents) => (cents / 100).toLocaleString('en', { minimumFractionDigits: 2 }),
  german: (cents) => (cents / 100).toLocaleString('de'),
  noisy: (cents) => (cents / 100).toPrecision(17),
};

const withoutRate = (cells) =>
  Object.fromEntries(Object.entries(cells).filter(([name]) => name !== 'tax_rate'));

/** Each changes a row's cells, so that the first column that fits is the wrong one. */
const TRAPS = {
  stateAsRegion: (cells, { place }) => ({ region: place.state, ...cells }),
  rowNumbers: ({ id, ...cells }, { index }) => ({ id: index + 1, transaction_id: id, ...cells }),
  payout: ({ total, currency, ...cells }, { amount }) => ({
    ...cells,
    total: amount(777),
    currency: 'NZD',
    'Presentment Amount': total,
    'Presentment Currency': currency,
  }),
  discount: (cells, { amount, net }) => ({
    ...withoutRate(cells),
    subtotal: amount(net + 100),
    discount: amount(100),
  }),
  rateAsTax: ({ tax_rate, ...cells }) => ({ ...cells, VAT: tax_rate }),
  paidLater: ({ paid_at, ...cells }) => ({
    created: '2025-01-01T00:00:00Z',
    ...cells,
    'Paid On': paid_at,
  }),
  capturedInPart: ({ total, ...cells }, { amount, net }) => ({
    ...cells,
    total: amount(2 * net),
    amount_captured: total,
  }),
  secondTax: (cells, { amount }) => ({
    ...withoutRate(cells),
    GST: amount(5),
    PST: amount(70),
  }),
  sellersCountry: ({ country, ...cells }) => ({
    ...cells,
    country: 'IE',
    'Customer Country': country,
  }),
  createdEarlier: (cells) => ({ created_at: '2025-01-01T00:00:00Z', ...cells }),
};

/** Columns that must change nothing. */
const DECOYS = {
  sameCountry: ({ place }) => ({ billing_country: place.region }),
  live: () => ({ livemode: 'true', decline_reason: '' }),
  salesArea: () => ({ region: 'EMEA' }),
  fee: ({ amount }) => ({ fee: amount(30), net: amount(70) }),
  converted: ({ amount }) => ({ converted_amount: amount(777), converted_currency: 'nzd' }),
  subscription: ({ index }) => ({ subscription_status: index % 2 ? 'canceled' : 'active' }),
  note: ({ index }) => ({ note: `try ${index} failed, so they paid again` }),
};

const shape = fc.record({
  payments: fc.array(payment, { minLength: 1, maxLength: 5 }),
  time: fc.constantFrom(...Object.keys(TIMES)),
  amount: fc.constantFrom(...Object.keys(AMOUNTS)),
  trap: fc.option(fc.constantFrom(...Object.keys(TRAPS)), { freq: 2 }),
  decoys: fc.subarray(Object.keys(DECOYS)),
  statusName: fc.constantFrom('status', 'Payment Status', 'orderStatus', 'Result'),
  unpaid: fc.option(fc.constantFrom(...UNPAID), { freq: 2 }),
  flag: fc.constantFrom('none', 'where', 'skip'),
  format: fc.constantFrom(',', ';', '\t', 'json'),
  hasTitle: fc.boolean(),
  totalsLabel: fc.constantFrom(null, 'Total', ''),
  rotation: fc.nat(20),
});

const timeOf = ({ day, hour }) => new Date(Date.UTC(2025, 2, day, hour));

function recordsOf(file) {
  const amount = AMOUNTS[file.amount];
  const rows = file.payments.map((paid) => ({ ...paid, status: 'Paid' }));
  if (file.unpaid !== null) rows.push({ ...rows[0], status: file.unpaid });
  return rows.map((row, index) => {
    const { place, units, status } = row;
    const facts = { place, index, amount, net: units * 100 };
    const cells = {
      id: `inv-${index}`,
      paid_at: TIMES[file.time](timeOf(row)),
      currency: place.currency,
      total: amount(units * (100 + place.rate)),
      tax_rate: place.rate,
      country: place.name,
      state: place.state,
      token: 't',
      type: 'one-time',
      [file.statusName]: status,
    };
    const decoys = Object.assign({}, ...file.decoys.map((name) => DECOYS[name](facts)));
    return { ...decoys, ...(file.trap ? TRAPS[file.trap](cells, facts) : cells) };
  });
}

function textOf(file) {
  const records = recordsOf(file);
  if (file.format === 'json') return JSON.stringify({ count: records.length, items: records });
  const keys = Object.keys(records[0]);
  const names = keys.map((_, index) => keys[(index + file.rotation) % keys.length]);
  const paid = file.unpaid === null ? file.payments : [...file.payments, file.payments[0]];
  const sum = paid.reduce((cents, { units, place }) => cents + units * (100 + place.rate), 0);
  const totals = { id: file.totalsLabel, total: AMOUNTS[file.amount](sum) };
  const rows = [...records, ...(file.totalsLabel === null ? [] : [totals])];
  return [
    ...(file.hasTitle ? [['Date', '2025-03-31', 'Currency', 'EUR']] : []),
    names,
    ...rows.map((row) => names.map((name) => row[name] ?? '')),
  ]
    .map((cells) => cells.map((cell) => `"${cell}"`).join(file.format))
    .join('\r\n');
}

it('known payments in any shape come out exactly, or the file is refused', async () => {
  const world = await externalRehearsal();
  const numRuns = Number(process.env.PLAYBILL_TEST_SHAPES ?? 120);
  let read = 0;
  const property = fc.asyncProperty(shape, async (file) => {
    // With no decimals, nothing shows whether 20 beside 420 is a rate or a tax of 5%.
    fc.pre(file.trap !== 'rateAsTax' || file.amount !== 'german');
    world.file('in.txt', textOf(file));
    const where = ['--where', `${file.statusName}=Paid`];
    const flags = { none: [], where, skip: ['--skip-invalid'] }[file.flag];
    const line = ['external', 'import', 'in.txt', '--dry-run', '--json', '--timezone', 'UTC'];
    const { code, json } = await world.run([...line, ...flags]);
    const planned = (json().results ?? []).filter(({ outcome }) => outcome === 'planned');
    const sent = planned.map(({ details: { id, time, region, preTax, tax } }) =>
      [id, Date.parse(time), region, preTax.amount, tax.amount, tax.currency].join(),
    );
    const known = file.payments.map((paid, index) => {
      const { region, rate, currency } = paid.place;
      const amounts = [100, rate].map((cents) => decimal(paid.units * cents));
      return [`inv-${index}`, +timeOf(paid), region, ...amounts, currency].join();
    });
    const mayRefuse =
      file.trap !== null ||
      (file.unpaid !== null && file.flag !== 'where') ||
      ['dayFirst', 'monthFirst'].includes(file.time) ||
      file.amount === 'german';
    if (code === 0 || !mayRefuse) expect(sent).toEqual(known);
    else if (file.flag === 'skip') expect(known).toEqual(expect.arrayContaining(sent));
    else expect([code, sent]).toEqual([2, []]);
    if (code === 0) read++;
  });
  await fc.assert(property, { seed: 15, numRuns });
  expect(read).toBeGreaterThan(numRuns / 5);
}, 600_000);

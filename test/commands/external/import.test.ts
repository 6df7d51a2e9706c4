import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { workbookOf } from '../../support/bulk.js';
import { ROOT } from '../../support/cli.js';
import { until } from '../../support/spawn.js';
import { externalRehearsal, microsOf } from '../../support/external.js';

const HEADER = 'id,time,currency,gross,tax_rate,region,state,token,type,renews,refunds';
const AT = '2025-01-15T09:00:00Z';
const first = (id, gross = '499') => `${id},${AT},INR,${gross},18,IN,KA,tok-${id},subscription,,`;
const renewal = (id, of) => `${id},${AT},INR,499,18,IN,KA,,,${of},`;
const refund = (id, of, gross) => `${id},${AT},INR,${gross},,,,,refund,,${of}`;
const example = (name) => readFileSync(join(ROOT, 'samples', name), 'utf8');

async function importing() {
  const world = await externalRehearsal();
  return {
    ...world,
    load(rows, flags = '', options = {}) {
      world.file('in.csv', Array.isArray(rows) ? [HEADER, ...rows].join('\n') : rows);
      return world.run(`external import in.csv --yes --json ${flags}`, options);
    },
    /** The ids that Google was sent, in order. */
    sent: () => world.writes().map(({ path }) => /[=/]([\w:-]+)$/.exec(path)[1]),
  };
}

const outcomes = ({ results }) => results().map(({ outcome }) => outcome);

describe('order and repeats', () => {
  const tangled = [
    refund('r2', 'b', 'full'),
    refund('r1', 'b', '-100.00'),
    renewal('b', 'a'),
    first('a'),
    first('a'),
  ];

  it('sends a first payment before its renewals and refunds, and each once', async () => {
    const { load, sent, applied, elsewhere } = await importing();
    expect((await load(tangled)).results().map(({ line }) => line)).toEqual([2, 3, 4, 5]);
    expect(sent()).toEqual(['a', 'b', 'b:refund', 'b:refund']);
    expect(applied()[2].partialRefund).toMatchObject({
      refundId: 'r1',
      refundPreTaxAmount: { priceMicros: '84750000' },
    });
    expect(outcomes(await load(tangled, '--reason again'))).toEqual(Array(4).fill('already-done'));
    await load(tangled, '', elsewhere());
    expect(applied()).toHaveLength(4);
  });

  it('previews them all without asking Google, and sends after one yes', async () => {
    const { load, run, requests, applied } = await importing();
    const { totals } = (await load(tangled, '--dry-run')).json().summary;
    expect(totals.map(({ amounts }) => amounts[0].amount)).toEqual(['499.00', '998.00']);
    expect(requests).toEqual([]);
    const { code, questions } = await run('external import in.csv', { answers: [true] });
    expect([code, questions.length, applied().length]).toEqual([0, 1, 4]);
  });

  it('holds back what rests on a payment that failed or is bad', async () => {
    const { load, sandbox, sent } = await importing();
    const offerToken = sandbox.externalToken({ program: 'external-offer' });
    const rows = [
      renewal('b', 'a'),
      refund('r', 'b', '1'),
      first('a').replace('tok-a', offerToken),
    ];
    const run = await load(
      [...rows, renewal('d', 'c'), first('c', 'x'), first('e')],
      '--skip-invalid',
    );
    const held = run.results().map(({ summary }) => summary.startsWith('Held back'));
    expect(held).toEqual([true, true, false, true, false, false]);
    expect([run.code, sent().sort()]).toEqual([9, ['a', 'e']]);
  });

  it('a refund without an id is not repeated under another --reason', async () => {
    const { load, applied } = await importing();
    const rows = [first('a'), refund('a', '', '100')];
    await load(rows, '--reason one');
    expect(outcomes(await load(rows, '--reason two'))).toEqual(['already-done', 'already-done']);
    expect(applied()).toHaveLength(2);
  });

  it('finishes after kill -9, with no row lost or sent twice', async () => {
    const { file, spawn, run, sandbox, writes, applied } = await importing();
    const ids = Array.from({ length: 30 }, (_, index) => `p${index}`);
    file(
      'in.csv',
      [HEADER, ...ids.flatMap((id) => [refund(`r${id}`, id, '249.50'), first(id)])].join('\n'),
    );
    const line = 'external import in.csv --yes --json --rate 100000';
    sandbox.addFault({ kind: 'apply-then-hang', skip: 20, count: Infinity });
    const victim = spawn(line);
    await until(() => writes().length > 25);
    victim.child.kill('SIGKILL');
    await victim.finished;
    sandbox.clearFaults();
    expect((await run(line)).code).toBe(0);
    expect(applied()).toHaveLength(60);
    expect(applied().filter((body) => body.fullRefund)).toEqual([]);
  });
});

describe('bad rows', () => {
  it('are all listed with line and column, and nothing is sent', async () => {
    const { load, requests } = await importing();
    const { code, json } = await load([
      first('a'),
      first('1.23E+15'),
      first('c', '-1').replace('KA', 'Karnatak'),
      first('d').replace(AT, ''),
      first('e').replace(',18,', ',0.18,'),
      renewal('f', 'a'),
      renewal('g', 'f'),
      refund('r1', 'a', '400'),
      refund('r2', 'a', '100'),
      refund('r3', 'a', ''),
      first('h'),
      first('h', '500'),
    ]);
    const expected = [
      /^Line 3, column id: A spreadsheet/,
      /^Line 4, column gross: .*negative/,
      /^Line 4, column state: .*KARNATAKA/,
      /^Line 5, column time: .*missing/,
      /^Line 6, column tax_rate: .*fraction/,
      /^Line 8, column renews: .*began with a/,
      /^Line 10, column gross: .*more than remains/,
      /^Line 11, column gross: .*missing/,
      /^Line 12: h is also on line 13/,
      /^Line 13: h is also on line 12/,
    ];
    expect(json().error.details).toEqual(expected.map((line) => expect.stringMatching(line)));
    expect([code, requests]).toEqual([2, []]);
  });

  it.for([
    ['--map gross=Amont', /no column "Amont"/],
    ['--map Betrag=gross', /no field "Betrag"/],
    ['--where status', /needs a name/],
    ['--minor-units --major-units', /contradict/],
  ])('%s is explained', async ([flags, why]) => {
    const { load } = await importing();
    expect(await load([first('a')], flags)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(why),
    });
  });
});

describe('money and dates are never guessed', () => {
  const FIXED = '--set region=DE --set type=one-time --set token=t --set tax=0 --set currency=EUR';
  const table = (rows) =>
    ['id;time;gross', ...rows.map((row, index) => `p${index};${row}`)].join('\n');

  it.for([
    [[`${AT};1,234`], '--decimal point', AT, '1234000000'],
    [[`${AT};1.234`], '--decimal comma', AT, '1234000000'],
    [['2025-01-15 10:00;1'], '--timezone Europe/Berlin', AT, '1000000'],
    [['02/01/2025 09:00Z;1'], '--date-order dmy', '2025-01-02T09:00:00Z', '1000000'],
    [
      ['15/01/2025 09:00Z;1', '01/16/2025 09:00Z;1'],
      '--date-order dmy --skip-invalid',
      AT,
      '1000000',
    ],
  ])('%j needs %s', async ([rows, flags, time, micros]) => {
    const { load, applied } = await importing();
    const refused = await load(table(rows), FIXED);
    expect([refused.code, refused.text]).toEqual([2, expect.stringContaining(flags.split(' ')[0])]);
    await load(table(rows), `${FIXED} ${flags}`);
    expect(applied().map((body) => [body.transactionTime, microsOf(body)[0]])).toEqual([
      [time, micros],
    ]);
  });

  it('unless another row settles it', async () => {
    const { load } = await importing();
    const { result } = await load(
      table(['02/01/2025 09:00Z;1.234', '15/01/2025 09:00Z;4,99']),
      FIXED,
    );
    expect(result().details).toMatchObject({
      time: '2025-01-02T09:00:00Z',
      gross: { amount: '1234.00' },
    });
  });

  it('"amount" may be with tax or without', async () => {
    const { load } = await importing();
    expect((await load(`id,time,amount\na,${AT},4.99`, FIXED)).text).toContain(
      '--map gross=amount',
    );
  });

  it("Stripe's settlement amount is not what the buyer paid", async () => {
    const { load } = await importing();
    const { code, text } = await load(
      `id,time,gross,customer_facing_amount\na,${AT},5.00,750`,
      FIXED,
    );
    expect([code, text]).toEqual([
      2,
      expect.stringContaining('--map gross=customer_facing_amount'),
    ]);
  });

  it("tax beside a fee is the buyer's only when the operator says so", async () => {
    const { load, applied } = await importing();
    const [file, flags] = [
      `id,time,gross,fee,tax\na,${AT},11.90,1,1.90`,
      FIXED.replace('--set tax=0', ''),
    ];
    expect(await load(file, flags)).toMatchObject({
      code: 2,
      text: expect.stringContaining('--map tax=tax'),
    });
    await load(file, `${flags} --map tax=tax`);
    expect(applied().map(microsOf)).toEqual([['10000000', '1900000']]);
  });
});

describe('files as people have them', () => {
  const JSON_ROW = { externalTransactionId: 'a', paidAt: 1736931600, currency: 'inr', total: 499 };

  it.for([
    `Payments, January\r\n\r\nCountry;Transaction ID;Date;Time;GST %;Total;Currency;Place of Supply;Token;Kind\r\nIndia; a ;15.01.2025;14:30 +05:30;18%;"₹499,00";inr;29-Karnataka;tok-a;Recurring\r\n`,
    `id\tcreated (UTC)\tcurrency\tPre-Tax\tVAT\tregion\tstate\ttoken\ttype\trenews\na\t2025-01-15 09:00\tINR\t422.88\t76.12\tin\tIN-KA\ttok-a\tsubscription\tNULL`,
    JSON.stringify({
      ...JSON_ROW,
      taxRate: 18,
      region: 'IN',
      state: 29,
      token: 'tok-a',
      type: 'subscription',
    }),
  ])('%#', async (content) => {
    const { load } = await importing();
    const request = async (rows) => (await load(rows, '--dry-run')).result().request;
    expect(await request(content)).toEqual(await request([first('a')]));
  });

  it("a workbook's own numbers, dates and percentages", async () => {
    const { load } = await importing();
    const time = { stored: '45672.604166666664', style: 2 };
    const rate = { stored: '0.18', style: 3 };
    const workbook = workbookOf({
      Payments: [
        ['ID', 'Time', 'Gross', 'Tax rate', 'State'],
        [{ stored: '1234' }, time, { stored: '498.99999999999994' }, rate, { stored: '7' }],
      ],
    });
    const flags = '--set currency=INR --set region=IN --set token=t --set type=one-time';
    expect(
      (await load(workbook, `${flags} --timezone Asia/Kolkata`)).result().details,
    ).toMatchObject({
      id: '1234',
      time: AT,
      state: 'DELHI',
      preTax: { amount: '422.88' },
    });
  });

  it('a row of totals is left out', async () => {
    const { load } = await importing();
    const { code, json } = await load([first('a'), 'Total,,,499']);
    expect([code, json().summary]).toMatchObject([0, { rows: 1, leftOut: 1 }]);
  });

  it('the template is a file that works', async () => {
    const { run, load } = await importing();
    const template = (await run('external import --template')).stdout;
    expect(outcomes(await load(template))).toEqual(Array(7).fill('done'));
  });
});

describe('Razorpay', () => {
  const FIT =
    '--map token=notes.play_token --map state=notes.state --set region=IN --set type=one-time --timezone Asia/Kolkata';
  const payments = example('razorpay-payments.csv');

  it("payments and refunds, without the failed ones or Razorpay's own tax", async () => {
    const { load, applied } = await importing();
    expect((await load(payments, `${FIT} --set tax_rate=18`)).text).toContain('was not paid');
    expect((await load(payments, `${FIT} --map tax=tax`)).text).toContain("Razorpay's own fee");
    const run = await load(payments, `${FIT} --set tax_rate=18 --where status=Captured`);
    expect(run.results()[1].warnings).toContainEqual(expect.stringContaining('amount_refunded'));
    expect(applied().map(microsOf).sort()).toEqual([
      ['1000000000', '180000000'],
      ['422880000', '76120000'],
    ]);
    expect(run.result().details.time).toBe('2025-11-09T08:30:00Z');
    await load(example('razorpay-refunds.csv'), '--map refunds=payment_id --timezone Asia/Kolkata');
    expect(applied()[2].partialRefund.refundId).toBe('rfnd_Rd4eF5gH6iJ7k8');
  });

  it.for([
    ['--minor-units', '1180.00'],
    ['--major-units', '118000.00'],
  ])('whole amounts need %s', async ([flag, gross]) => {
    const { load } = await importing();
    const notes = { play_token: 't', state: 'KA' };
    const item = {
      id: 'pay_1',
      amount: 118000,
      currency: 'INR',
      notes,
      tax: 360,
      created_at: 1736931600,
    };
    const reply = JSON.stringify({ entity: 'collection', count: 1, items: [item] });
    const flags = `${FIT} --set tax_rate=18`;
    expect((await load(reply, flags)).text).toMatch(/paise or rupees.*--minor-units/);
    expect((await load(reply, `${flags} ${flag}`)).result().amount.amount).toBe(gross);
  });
});

it("Stripe's payments export", async () => {
  const { load } = await importing();
  const flags =
    '--where Status!=Failed --map token=play_token_metadata --map renews=play_first_id_metadata --set type=subscription';
  const { results, code } = await load(example('stripe-payments.csv'), flags);
  expect(
    results().map(({ details }) => [details.preTax.amount, details.region, details.state]),
  ).toEqual([
    ['15.97', 'DE', null],
    ['8909', 'JP', null],
    ['15.97', 'DE', null],
  ]);
  expect([code, results()[0].details.time]).toEqual([0, '2025-12-10T18:37:41Z']);
});

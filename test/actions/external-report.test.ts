import { describe, expect, it } from 'vitest';
import { loadCase } from '../support/cases.js';
import { fakeGoogle } from '../support/fake-google.js';
import {
  externalRehearsal,
  IN_THE_US,
  microsOf,
  NO_AMOUNTS,
  NO_ORIGIN,
} from '../support/external.js';
import { reportLine, TOKEN } from '../support/external.js';

describe('amounts', () => {
  it.for([
    ['INR', { gross: '499', 'tax-rate': '18' }, '422880000', '76120000'],
    ['JPY', { gross: '1000', 'tax-rate': '10%' }, '909000000', '91000000'],
    ['usd', { 'pre-tax': '4.99', 'tax-rate': '9' }, '4990000', '450000'],
    ['KWD', { 'pre-tax': '1.005', tax: '0' }, '1005000', '0'],
    ['EUR', { gross: '1.234,50', tax: '197,11' }, '1037390000', '197110000'],
    ['INR', { gross: '₹1,49,900.00', 'pre-tax': '127033.90' }, '127033900000', '22866100000'],
    ['INR', { tax: '18', 'tax-rate': '18' }, '100000000', '18000000'],
    ['USD', { 'pre-tax': '4.123456', tax: '0' }, '4123456', '0'],
    ['IDR', { 'pre-tax': '4990000', tax: '0' }, '4990000000000', '0'],
    ['USD', { 'pre-tax': '250000', tax: '0', 'allow-large': true }, '250000000000', '0'],
    ['INR', { 'free-trial': true }, '0', '0'],
  ])('%s %j', async ([currency, amounts, preTax, tax]) => {
    const { report, applied } = await externalRehearsal();
    const { result } = await report({ ...NO_AMOUNTS, currency, ...amounts });
    expect(result().outcome).toBe('done');
    expect(applied().map(microsOf)).toEqual([[preTax, tax]]);
  });

  it('previews units beside micros, with the token masked, and a dry run sends nothing', async () => {
    const { report, requests } = await externalRehearsal();
    const { text, code } = await report({ json: null, 'dry-run': true });
    expect(text).toContain('Pre-tax 422.88 INR 422880000 micros Tax 76.12 INR 76120000 micros');
    expect(text).not.toContain(TOKEN.slice(0, 8));
    expect([code, requests]).toEqual([0, []]);
  });
});

describe('bad input sends nothing', () => {
  it.for([
    [{ 'tax-rate': null }, /never assumed/],
    [{ tax: '70' }, /do not agree/],
    [{ tax: '600', 'tax-rate': null }, /above the gross/],
    [{ 'tax-rate': '118' }, /not a tax rate/],
    [{ gross: '-499' }, /negative/],
    [{ gross: '1,234' }, /ambiguous/],
    [{ gross: '4.9999999' }, /six decimals/],
    [{ ...IN_THE_US, gross: '4990000' }, /looks like micros.*4\.99/],
    [{ gross: null, 'pre-tax': '9223372036854.5' }, /overflows/],
    [{ currency: 'XYZ' }, /not a known currency/],
    [{ 'free-trial': true }, /zero amounts/],
    [{ state: null }, /state, which India needs/],
    [{ state: 'Maharastra' }, /Did you mean MAHARASHTRA\?/],
    [{ region: 'ID' }, /is in India/],
    [{ region: 'UK' }, /Did you mean GB\?/],
    [{ region: 'XX' }, /ISO 3166/],
    [{ id: 'GPA.1234-5678' }, /contains "\."/],
    [{ id: ' inv-1' }, /contains " "/],
    [{ id: 'a'.repeat(64) }, /64 characters/],
    [{ time: '2025-01-05 10:00' }, /--timezone/],
    [{ time: '2999-01-05T10:00Z' }, /in the future/],
    [{ type: null }, /--type/],
    [NO_ORIGIN, /--token.*--renews.*--migrated/],
    [{ renews: 'inv-0' }, /do not go together/],
    [{ token: null, renews: 'inv-1' }, /renew itself/],
    [{ token: null, renews: 'inv-0', type: 'one-time' }, /cannot be a one-time/],
    [{ token: null, migrated: 'user-choice' }, /zero amounts/],
    [{ program: 'external-offer', 'program-code': '7' }, /no programme code/],
    [{ 'link-type': 'app-download' }, /only for external offers/],
    [{ program: 'external-offer', 'link-type': 'app-download' }, /--installed-app/],
  ])('%j', async ([changes, why]) => {
    const { report, requests } = await externalRehearsal();
    const { code, text } = await report({ ...changes, json: null });
    expect(text).toMatch(why);
    expect([code, requests]).toEqual([2, []]);
  });

  it('and neither does a run without a terminal or --yes', async () => {
    const { report, writes } = await externalRehearsal();
    expect([(await report({ yes: null })).code, writes()]).toEqual([2, []]);
  });
});

describe('time', () => {
  it('is read in --timezone, and a late report goes with a warning', async () => {
    const { report, applied, hoursAgo } = await externalRehearsal();
    const late = await report({ time: '2025-01-05 10:00', timezone: 'Asia/Kolkata' });
    expect(applied()[0].transactionTime).toBe('2025-01-05T04:30:00Z');
    expect(late.result()).toMatchObject({
      outcome: 'done',
      warnings: [expect.stringMatching(/late.*24 hours/)],
    });
    expect((await report({ id: 'b', time: hoursAgo(23.9) })).result().warnings).toEqual([]);
    expect((await report({ id: 'c', time: hoursAgo(24.1) })).result().warnings).toHaveLength(1);
  });
});

describe('origins', () => {
  const series = (subscriptionType) => ({ externalSubscription: { subscriptionType } });

  it.for([
    ['subscription', series('RECURRING')],
    ['prepaid', series('PREPAID')],
    ['other-recurring', { otherRecurringProduct: {} }],
  ])('a %s gives its type to a renewal, through the ledger or Google', async ([type, product]) => {
    const { report, applied, elsewhere, requests } = await externalRehearsal();
    await report({ type });
    await report({ ...NO_ORIGIN, id: 'inv-2', renews: 'inv-1' });
    expect(requests.map(({ method }) => method)).toEqual(['POST', 'POST']);
    await report({ ...NO_ORIGIN, id: 'inv-3', renews: 'inv-1' }, elsewhere());
    const renewal = { initialExternalTransactionId: 'inv-1', ...product };
    expect(applied().map((body) => body.recurringTransaction)).toEqual([
      { externalTransactionToken: TOKEN, ...product },
      renewal,
      renewal,
    ]);
  });

  it('a renewal must name the first payment of a series of its type', async () => {
    const { report, writes } = await externalRehearsal();
    await report();
    await report({ id: 'once', type: 'one-time' });
    await report({ ...NO_ORIGIN, id: 'inv-2', renews: 'inv-1' });
    const renew = (changes) => report({ ...NO_ORIGIN, id: 'inv-3', ...changes });
    expect((await renew({ renews: 'inv-2' })).result().error.hint).toContain('--renews inv-1');
    expect((await renew({ renews: 'once' })).code).toBe(5);
    expect((await renew({ renews: 'inv-1', type: 'prepaid' })).code).toBe(5);
    expect((await renew({ renews: 'nobody' })).code).toBe(4);
    expect(writes()).toHaveLength(3);
  });

  it('--type stands in when the first payment cannot be read', async () => {
    const { report, sandbox, elsewhere } = await externalRehearsal();
    await report({ type: 'prepaid' });
    sandbox.addFault({ kind: 'error', on: 'read', count: Infinity });
    const renewal = { token: null, id: 'inv-2', renews: 'inv-1' };
    expect((await report({ ...renewal, type: null }, elsewhere())).code).toBe(6);
    const { result } = await report({ ...renewal, type: 'prepaid' }, elsewhere());
    expect(result()).toMatchObject({
      outcome: 'done',
      warnings: [expect.stringMatching(/could not be checked/)],
    });
  });

  it('a migration has zero amounts, and is never late', async () => {
    const { report, applied, run } = await externalRehearsal();
    const changes = { migrated: 'alternative-only', time: '2024-03-01T00:00Z' };
    expect((await report({ ...NO_ORIGIN, ...NO_AMOUNTS, ...changes })).result().warnings).toEqual(
      [],
    );
    expect(microsOf(applied()[0])).toEqual(['0', '0']);
    expect(applied()[0].recurringTransaction).toEqual({
      migratedTransactionProgram: 'ALTERNATIVE_BILLING_ONLY',
      ...series('RECURRING'),
    });
    expect((await run('external get inv-1 --json')).result().late).toBe(false);
  });
});

describe('programmes', () => {
  const download = {
    ...NO_AMOUNTS,
    type: null,
    'installed-app': 'com.x.y',
    'app-category': 'game',
  };
  const downloaded = { linkType: 'LINK_TO_APP_DOWNLOAD', installedAppPackage: 'com.x.y' };
  const content = { linkType: 'LINK_TO_DIGITAL_CONTENT_OFFER' };

  it.for([
    ['user-choice', { 'program-code': '12' }, { transactionProgramCode: 12 }],
    ['alternative-only', {}, {}],
    ['external-payments', {}, {}],
    ['external-offer', {}, { externalOfferDetails: content }],
    ['external-content-link', {}, { externalContentLinkDetails: content }],
    [
      'external-offer',
      download,
      { externalOfferDetails: { ...downloaded, installedAppCategory: 'GAME' } },
    ],
    [
      'external-content-link',
      download,
      { externalContentLinkDetails: { ...downloaded, externalAppCategory: 'GAME' } },
    ],
  ])('%s %j', async ([program, changes, details]) => {
    const { report, applied, sandbox, elsewhere } = await externalRehearsal();
    const flags = { program, token: sandbox.externalToken({ program }), ...changes };
    expect((await report(flags)).result().outcome).toBe('done');
    const { externalOfferDetails, externalContentLinkDetails, transactionProgramCode } =
      applied()[0];
    expect({ externalOfferDetails, externalContentLinkDetails, transactionProgramCode }).toEqual(
      details,
    );
    expect((await report(flags, elsewhere())).result().outcome).toBe('already-done');
  });

  it('a sale in a downloaded app cites the download, and its renewal has no details', async () => {
    const { report, applied } = await externalRehearsal();
    const program = 'external-offer';
    await report({ ...download, program, id: 'dl' });
    await report({ program, 'download-id': 'dl' });
    await report({ ...NO_ORIGIN, program, id: 'inv-2', renews: 'inv-1' });
    expect(
      applied()
        .slice(1)
        .map((body) => body.externalOfferDetails),
    ).toEqual([{ appDownloadEventExternalTransactionId: 'dl' }, undefined]);
  });
});

describe('--body', () => {
  it.for(['external-india-free-trial', 'external-renewal-late'])(
    'sends %s as it is',
    async (name) => {
      const { payload, now, expect: expected } = loadCase(name);
      const answer = ({ method, body }) => ({ body: method === 'POST' ? body : first });
      const first = loadCase('external-india-free-trial').payload;
      const { run, requests } = await fakeGoogle(answer, { now: Date.parse(now) });
      const stdin = JSON.stringify(payload);
      const { result } = await run('external report --id inv-1 --body - --yes --json', { stdin });
      expect(requests.at(-1).path).toMatch(/externalTransactionId=inv-1$/);
      expect(requests.at(-1).body).toEqual(payload);
      expect(result().details.late).toBe(expected.late);
    },
  );

  const base = {
    ...loadCase('external-india-free-trial').payload,
    transactionTime: '2025-01-05T04:30:00Z',
  };
  const price = (priceMicros, currency = 'INR') => ({
    originalPreTaxAmount: { priceMicros, currency },
  });

  it.for([
    [{ userTaxAddress: { regionCode: 'IN' } }, /userTaxAddress.administrativeArea/],
    [price('-1'), /negative/],
    [price('4.99'), /whole number/],
    [price(2 ** 60), /priceMicros/],
    [price('9223372036854775808'), /overflows/],
    [price('1', 'USD'), /in "USD" and the tax in "INR"/],
    [{ originalTaxAmount: undefined }, /One figure/],
    [{ oneTimeTransaction: { externalTransactionToken: TOKEN } }, /has both/],
    [{ transactionTme: 'x' }, /transactionTme/],
    [{ externalTransactionId: 'other' }, /different values/],
    [{ packageName: 'com.other.app' }, /is for com.other.app/],
  ])('refuses %j', async ([changes, why]) => {
    const { run, file, requests } = await externalRehearsal();
    const name = file('body.json', JSON.stringify({ ...base, ...changes }));
    const { code, text } = await run(`external report --id inv-1 --body ${name} --yes`);
    expect(text).toMatch(why);
    expect([code, requests]).toEqual([2, []]);
  });

  it('takes UTF-16 and snake_case, and never quotes broken JSON', async () => {
    const { run, file, applied } = await externalRehearsal();
    const snake = JSON.stringify(base).replace(/"\w+":/g, (key) =>
      key.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`),
    );
    file('body.json', Buffer.from(`\ufeff${snake}`, 'utf16le'));
    await run('external report --id inv-1 --body body.json --yes');
    expect(applied()).toEqual([base]);
    const broken = await run('external report --body - --yes', { stdin: `{"a": ${TOKEN}` });
    expect(broken.text).toMatch(/not valid JSON/);
    expect(broken.text).not.toContain(TOKEN.slice(0, 6));
  });
});

describe('on a terminal', () => {
  it('asks for what is missing, and again after a wrong answer', async () => {
    const { run, applied } = await externalRehearsal();
    const answers = ['inv.1', 'inv-1', 'first', TOKEN, 'one-time', 'inr', 'with tax', '499'].concat(
      ['rate', '18', 'IN', 'Keralla', 'KL', '', true],
    );
    const { code, questions } = await run('external report', { answers });
    expect(questions).toContainEqual(expect.stringContaining('Did you mean KERALA?'));
    expect([code, applied().map(microsOf)]).toEqual([0, [['422880000', '76120000']]]);
  });

  it.for([
    ['INR', ['₹1,499'], 'India', 'IN', '1499000000'],
    ['INR', ['Rs. 1,49,900/-'], 'ind', 'IN', '149900000000'],
    ['USD', ['$1,499'], 'United States', 'US', '1499000000'],
    ['IDR', ['Rp15.000'], 'Indonesia', 'ID', '15000000000'],
    ['GBP', ['£4.99'], 'UK', 'GB', '4990000'],
    ['EUR', ['1.499', 'whole number'], 'Deutschland', 'DE', '1499000000'],
    ['EUR', ['4,193', 'three decimals'], 'de', 'DE', '4193000'],
    ['USD', ['1.499', 'three decimals'], 'US', 'US', '1499000'],
    ['KWD', ['1,499', 'whole number'], 'Kuwait', 'KW', '1499000000'],
  ] as const)('takes %s %j from %s', async ([currency, amount, country, region, micros]) => {
    const { run, applied } = await externalRehearsal();
    const line = `external report --id inv-1 --token ${TOKEN} --type one-time --tax 0`;
    const state = region === 'IN' ? ['Goa'] : [];
    const answers = [currency, 'before tax', ...amount, country, ...state, 'now', true];
    await run(line, { answers });
    expect(applied().map((body) => [body.userTaxAddress.regionCode, ...microsOf(body)])).toEqual([
      [region, micros, '0'],
    ]);
  });

  it('asks what a lone comma means in a refund', async () => {
    const { run, report } = await externalRehearsal();
    await report({ gross: '2360' });
    const answers = ['before tax', '₹1,499', 'whole number', true];
    expect((await run('external refund inv-1', { answers })).text).toContain('1499.00 INR');
  });

  it('shows micros in the preview only with --verbose', async () => {
    const { run } = await externalRehearsal();
    const preview = (verbose) =>
      run(reportLine({ yes: null, json: null, verbose }), { answers: [false] });
    expect((await preview(null)).text).toContain('Pre-tax 422.88 INR Tax 76.12 INR');
    expect((await preview(true)).text).toContain('Pre-tax 422.88 INR 422880000 micros');
  });

  it('asks only for the go-ahead when nothing is missing, and a no sends nothing', async () => {
    const { run, writes } = await externalRehearsal();
    const { code, questions } = await run(reportLine({ yes: null }), { answers: [false] });
    expect([code, questions, writes()]).toEqual([5, ['Go ahead?'], []]);
  });

  it('names a wrong flag before it asks anything', async () => {
    const { run } = await externalRehearsal();
    const { code, text } = await run('external report --gross 1,234', { answers: [] });
    expect([code, text]).toEqual([2, expect.stringContaining('ambiguous')]);
  });
});

it('gives a renewal the content link of its series, also from another ledger', async () => {
  const { report, applied, sandbox, elsewhere } = await externalRehearsal();
  const program = 'external-content-link';
  await report({ program, token: sandbox.externalToken({ program }) });
  const renewal = { ...NO_ORIGIN, id: 'inv-2', renews: 'inv-1' };
  await report(renewal);
  await report({ ...renewal, id: 'inv-3' }, elsewhere());
  expect(applied().map((body) => body.externalContentLinkDetails)).toEqual(
    Array(3).fill({ linkType: 'LINK_TO_DIGITAL_CONTENT_OFFER' }),
  );
  for (const options of [{}, elsewhere()]) {
    expect((await report(renewal, options)).result().outcome).toBe('already-done');
  }
});

it('checks the syntax of an id only when it creates one', async () => {
  const { report, run, requests } = await externalRehearsal();
  const id = 'ABC.1234-5678-9012-34567..0';
  expect([(await report({ id })).code, requests]).toEqual([2, []]);
  for (const line of [`external get ${id}`, `external refund ${id} --full --yes`]) {
    await run(line);
    expect(requests.splice(0).map(({ path }) => path.split('/').at(-1))).toEqual([id]);
  }
});

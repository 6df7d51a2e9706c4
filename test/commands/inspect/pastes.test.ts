import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePaste } from '../../../src/intake/paste.js';
import { PlaybillError } from '../../../src/support/errors.js';
import { loadCase, pasteOf } from '../../support/cases.js';
import { fakeGoogle } from '../../support/fake-google.js';

const TOKEN = `abcdefghijklmnopabcdefgh.AO-J1Ox${'Zy9_-'.repeat(20)}q`;
const OTHER = `ponmlkjihgfedcbaponmlkji.AO-J1Ow${'Qw3-_'.repeat(20)}-`;
const ORDER = 'GPA.1234-5678-9012-34567';
const NO_PACKAGE = { env: { PLAYBILL_PACKAGE: undefined } };

/** Google knows nothing here, so each result shows what was taken from the paste. */
async function found(args, options = {}) {
  const google = await fakeGoogle(() => undefined);
  const run = await google.run(['inspect', ...[args].flat(), '--json'], options);
  return run.results().map(({ token, orderId, packageName }) => ({ token, orderId, packageName }));
}

describe('receipts and notifications', () => {
  it.for([
    'receipt-cordova-order-not-gpa',
    'receipt-node-console-dump',
    'receipt-original-json',
    'receipt-react-native-iap',
    'receipt-unity-nested',
    'receipt-unity-no-order-id',
  ])('%s', async (name) => {
    const { token, orderId, packageName } = loadCase(name).expect;
    expect(await found('-', { stdin: pasteOf(name), ...NO_PACKAGE })).toEqual([
      { token, orderId, packageName },
    ]);
  });

  it.for([
    'rtdn-inner-object-only',
    'rtdn-no-subscription-id',
    'rtdn-push-voided',
    'sub-wrapped-stale-trial-offer',
  ])('%s', async (name) => {
    expect(await found(pasteOf(name))).toMatchObject([{ token: loadCase(name).expect.token }]);
  });

  it('finds both purchases in one paste, each with its own order', async () => {
    const name = 'receipt-cordova-pending-state-4';
    const [pending, paid] = loadCase(name).expect.tokens;
    expect(await found(pasteOf(name))).toMatchObject([
      { token: pending, orderId: null },
      { token: paid, orderId: 'GPA.3334-7839-9332-25626' },
    ]);
  });

  it('follows a refund review by its order, and not by its review token', async () => {
    expect(await found(pasteOf('rtdn-pending-refund-review'), NO_PACKAGE)).toEqual([
      { token: null, orderId: 'GPA.3363-7764-1870-06299', packageName: 'com.example.app' },
    ]);
  });

  it("takes the paid order of Google's own reply, not the declined one or the linked token", async () => {
    expect(await found(pasteOf('sub-on-hold'))).toMatchObject([
      { orderId: 'GPA.3397-2519-2334-10420..0' },
    ]);
    expect(await found(pasteOf('sub-deferred-replacement'))).toMatchObject([
      { token: null, orderId: 'GPA.3308-0817-0545-46114' },
    ]);
  });

  it('believes Google and not the receipt, and warns of a made-up order id', async () => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(['inspect', pasteOf('receipt-cordova-order-not-gpa'), '--json']);
    expect(run.result()).toMatchObject({
      entitled: null,
      warnings: [expect.stringContaining('Tampered')],
    });
  });

  it.for([
    ['receipt-static-test-product', 'static test product'],
    ['rtdn-push-test', 'test notification'],
    ['voided-empty', 'No purchase token or order id'],
  ])('asks Google nothing about %s', async ([name, message]) => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(['inspect', pasteOf(name)]);
    expect([run.code, google.requests.length]).toEqual([2, 0]);
    expect(run.text).toContain(message);
  });

  it('refuses a receipt for another app than the one that is set', async () => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run([
      'inspect',
      pasteOf('receipt-original-json'),
      '-p',
      'com.other.app',
    ]);
    expect([run.code, google.requests.length]).toEqual([2, 0]);
    expect(run.text).toContain('is for com.example.app, but the package is set to com.other.app');
  });
});

describe('ids as people send them', () => {
  it.for([
    [` "${ORDER}" `, ORDER],
    [`“${ORDER}..3”.`, `${ORDER}..3`],
    [ORDER.toLowerCase(), ORDER],
    ['GPA. 1234-5678 -9012-34567 ..0', `${ORDER}..0`],
    ['GPA.1234–5678–9012–34567…12', `${ORDER}..12`],
    [`\u200e${ORDER}\u00a0`, ORDER],
    [[ORDER, '..4'], `${ORDER}..4`],
    [`Hi, my order is ${ORDER}..2. Please help!`, `${ORDER}..2`],
    [`Hi, my order is ${ORDER} ..2 and I was charged`, `${ORDER}..2`],
    [`Order number: ${ORDER}\nOrder date: Dec 3, 2026`, ORDER],
    [`Bestellnummer:${ORDER}`, ORDER],
    ['GS.5979-6301-3762', 'GS.5979-6301-3762'],
  ])('order %j', async ([text, orderId]) => {
    expect(await found(text)).toMatchObject([{ token: null, orderId }]);
  });

  it.for([
    ['in quotes', `'${TOKEN}',`],
    ['folded by a mail program', `${TOKEN.slice(0, 70)}\r\n${TOKEN.slice(70)}`],
    ['in logcat', `12-21 10:00:01.123 D/Billing( 991): onPurchasesUpdated token=${TOKEN} state=1`],
    [
      'in a URL',
      `GET https://x/v3/applications/com.example.app/purchases/products/a/tokens/${TOKEN}:acknowledge 400`,
    ],
    ['in a Python dict', `{'purchase_token': '${TOKEN}', 'acknowledged': False}`],
    ['in a PHP dump', `Array ( [purchaseToken] => ${TOKEN} [productId] => coins )`],
    ['percent-encoded', `receipt=${encodeURIComponent(JSON.stringify({ purchaseToken: TOKEN }))}`],
    [
      'in bare base64',
      Buffer.from(JSON.stringify({ subscriptionNotification: { purchaseToken: TOKEN } })).toString(
        'base64',
      ),
    ],
    [
      'in wrapped base64',
      Buffer.from(JSON.stringify({ purchaseToken: TOKEN }))
        .toString('base64')
        .replace(/.{76}/g, '$&\n'),
    ],
    ['at the end of a sentence', `The token is ${TOKEN}.`],
  ])('a token %s', async ([, text]) => {
    expect(await found(text)).toMatchObject([{ token: TOKEN }]);
  });

  it('takes a list, and looks each purchase up once', async () => {
    const stdin = `${TOKEN}\r\n\r\n${ORDER}\r\n${OTHER}\r\n${TOKEN}\r\n`;
    expect((await found('-', { stdin })).map((ref) => ref.token ?? ref.orderId)).toEqual([
      TOKEN,
      ORDER,
      OTHER,
    ]);
  });

  it.for([
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ["PowerShell's UTF-16", (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['a Windows code page', (text) => Buffer.from(`Reçu ${text}`, 'latin1')],
  ])('reads a file in %s', async ([, encode]) => {
    const google = await fakeGoogle(() => undefined);
    writeFileSync(join(google.home, 'my receipt.txt'), encode(pasteOf('receipt-unity-nested')));
    const run = await google.run(['inspect', 'my receipt.txt', '--json']);
    expect(run.results()).toMatchObject([{ token: loadCase('receipt-unity-nested').expect.token }]);
  });

  it.for([
    [['receipt.json'], 'There is no file'],
    [['.'], 'is a folder'],
    [[''], 'The input is empty'],
    [[], 'No purchase is named'],
    [['a/../../b?x=1'], 'No purchase token'],
  ])('explains %j', async ([args, message]) => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(['inspect', ...args]);
    expect([run.code, google.requests.length]).toEqual([2, 0]);
    expect(run.text).toContain(message);
  });

  it('takes an e-mail address for a user, and does not send it to Google', async () => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(['inspect', 'ana@example.com']);
    expect([run.code, google.requests.length]).toEqual([4, 0]);
    expect(run.text).toContain('by e-mail address');
  });

  it('refuses a paste beyond the limit', async () => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run('inspect -', { stdin: Buffer.alloc(9 * 1024 * 1024, 'x') });
    expect(run.code).toBe(2);
    expect(run.text).toContain('larger than 8 MiB');
  });
});

describe('the paste parser', () => {
  const fragment = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 12 }),
    fc.constantFrom(
      '{',
      '}',
      '"',
      '\\',
      '\\u0041',
      '\n',
      ':',
      '=',
      '%22',
      'eyJ',
      'GPA.',
      '..',
      'purchaseToken',
      'orderId',
      ORDER,
      TOKEN,
    ),
  );

  function parseOrRefuse(text) {
    try {
      return parsePaste(text).refs;
    } catch (error) {
      if (error instanceof PlaybillError && error.code === 'bad-input') return [];
      throw error;
    }
  }

  it('yields only ids that are safe in a URL, or a clear refusal', () => {
    const property = fc.property(fc.array(fragment, { maxLength: 30 }), (parts) => {
      for (const ref of parseOrRefuse(parts.join('')))
        expect(ref.token ?? ref.orderId).toMatch(/^[\w-][\w.:-]*$/);
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });

  it('finds a receipt under any layers of wrapping', () => {
    const wrappers = [
      (text) => JSON.stringify({ payload: text }),
      (text) => JSON.stringify([{ level: 'info', message: text }], null, 2),
      (text) => `2026-12-21 12:00:00 INFO got ${text} from client`,
    ];
    const property = fc.property(
      fc.array(fc.constantFrom(...wrappers), { maxLength: 4 }),
      fc.boolean(),
      (layers, encoded) => {
        const receipt = JSON.stringify({
          orderId: ORDER,
          packageName: 'com.example.app',
          purchaseToken: OTHER,
        });
        const text = layers.reduce(
          (inner, wrap) => wrap(inner),
          encoded ? Buffer.from(receipt).toString('base64') : receipt,
        );
        expect(parsePaste(text).refs).toMatchObject([
          { token: OTHER, orderId: ORDER, packageName: 'com.example.app' },
        ]);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 200 });
  });

  // Quadratic work on a million characters would run for hours, far past the test's time limit.
  it.for([
    'a',
    ' ',
    '\\',
    '{',
    '.',
    '"',
    'a:',
    'ey',
    'eyJhIjoi\n',
    'GPA.1-',
    '1',
    '-',
    '\n',
    'a=\n',
    'a@',
    '/tokens/',
  ])('gets through a million of %j', (unit) => {
    const text = `x ${unit.repeat(1_000_000 / unit.length)} ${ORDER}`;
    expect(parseOrRefuse(text).map(({ orderId }) => orderId)).toContain(ORDER);
  });
});

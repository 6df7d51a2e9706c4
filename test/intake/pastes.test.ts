import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePaste } from '../../src/intake/paste.js';
import { fakeGoogle } from '../support/fake-google.js';
import { rehearsal } from '../support/rehearsal.js';

const DIGITS = '3312-5678-9012-34567';
const ORDER = `GPA.${DIGITS}`;
const SECOND = 'GPA.3399-0000-1111-22222';
const TOKEN = `abcdefghijklmnopabcdefgh.AO-J1Ox${'Zy9_-'.repeat(20)}q`;
const OTHER = `ponmlkjihgfedcbaponmlkji.AO-J1Ow${'Qw3-_'.repeat(20)}k`;

const idsIn = (text) => parsePaste(text).refs.map(({ token, orderId }) => token ?? orderId);
const base64 = (text) => Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\r\n');

describe('an order id as people type it', () => {
  it.for([
    [`GPA-${DIGITS}`, ORDER],
    [`gpa${DIGITS}..2`, `${ORDER}..2`],
    [`it is GPA: ${DIGITS}, thanks`, ORDER],
    [DIGITS, ORDER],
    [`${DIGITS}..0`, `${ORDER}..0`],
    [DIGITS.replaceAll('-', ''), ORDER],
    [`my number is ${DIGITS.replaceAll('-', ' ')} ok`, ORDER],
    [`Bestellnr.${DIGITS}`, ORDER],
    [`No.${DIGITS}`, ORDER],
    [`order-${DIGITS}`, ORDER],
    [`myorder${ORDER}..3please`, `${ORDER}..3`],
    [`is ${ORDER}.Please help`, ORDER],
    [`is ${ORDER}...I was charged`, ORDER],
    [`注文番号：${ORDER}..1。返金して`, `${ORDER}..1`],
    ['ＧＰＡ．３３１２－５６７８－９０１２－３４５６７', ORDER],
    ['رقم الطلب GPA.٣٣١٢-٥٦٧٨-٩٠١٢-٣٤٥٦٧،', ORDER],
    [`> my order GPA.3312-5678-\n> 9012-34567\n> ..4 was charged`, `${ORDER}..4`],
    [`<b>Order:</b> ${ORDER}=\r\n..1<br>`, `${ORDER}..1`],
    [`Order: ${ORDER}=\n=2E.1`, `${ORDER}..1`],
    [`> Order: ${ORDER}=\n> ..1 thanks`, `${ORDER}..1`],
    [JSON.stringify({ body: `Order: ${ORDER}=\r\n..1` }), `${ORDER}..1`],
    [`<b>${ORDER}</b> is mine...3 times now`, ORDER],
    [`<td>${ORDER}<wbr>.<span>.5</span></td>`, `${ORDER}..5`],
    [`<td>${ORDER}&#46;&#x2e;5</td>`, `${ORDER}..5`],
    [`{"subscriptionState":"X","latestOrderId":"${ORDER}..0"}`, `${ORDER}..0`],
    [`{"latestOrderId":"${ORDER}..1","lineItems":[{"latestSuccessfulOrderId":"${ORDER}"}]}`, ORDER],
    [`saw ${TOKEN.slice(0, 80)}... and then ${TOKEN}`, TOKEN],
  ])('%j', ([text, id]) => expect(idsIn(text)).toEqual([id]));

  it('mentions both orders when the ending may be part of the sentence', () => {
    expect(idsIn(`charged for ${ORDER}.. 2 times`)).toEqual([ORDER, `${ORDER}..2`]);
  });

  it.for([
    `**${ORDER}**..2`,
    `${ORDER} <tel:3312-5678>..2 was charged`,
    `[${ORDER}](https://example.com/orders)..2`,
    `{\\rtf1 ${ORDER}}{\\b ..2}`,
  ])('mentions both when markup parts the ending, in %j', (text) => {
    expect(idsIn(text)).toEqual([ORDER, `${ORDER}..2`]);
  });

  it.for([
    'my card is 4111-1111-1111-1111 ok',
    'request 0a1b2c3d-1234-5678-9012-34567abcdef0 failed',
    'message 33125678901234567 arrived',
    `YouTube order SOP.${DIGITS} ok`,
  ])('finds none in %j', (text) => expect(() => parsePaste(text)).toThrow('No purchase token'));

  it('keeps every digit and the ending, wherever a line or a tag breaks the id', () => {
    const id = `${ORDER}..12`;
    const cut = fc.integer({ min: 3, max: id.length - 1 });
    const property = fc.property(cut, fc.constantFrom('=\r\n', '<wbr>', '\u200b'), (at, mark) => {
      expect(idsIn(`Order ${id.slice(0, at)}${mark}${id.slice(at)} please`)).toEqual([id]);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  it.for([
    [(id) => id.slice(0, -1), '1 digit short'],
    [(id) => `${id}7`, '1 digit too long'],
    [(id) => id.replace(/\d$/, 'O'), 'the letter O'],
    [(id) => id.replace('.', '-').replace(/-\d(\d{4})$/, '-l$1'), 'the letter l'],
    [(id) => `${id}.0`, 'exactly two dots'],
    [(id) => `${id}..O`, 'Did you mean'],
  ])('names near miss %# and refunds nothing', async ([mistype, message]) => {
    const { run, order, writes } = await rehearsal();
    const text = `please refund ${mistype(order('active'))} today`;
    const refund = await run(['refund', text, '--keep-access', '--yes']);
    expect([refund.code, writes()]).toEqual([4, []]);
    expect(refund.text).toContain(message);
  });
});

describe('an order id with other letters than GPA', () => {
  it.for([
    ['GAP', `Did you mean ${ORDER}?`],
    ['SOP', 'another Google product'],
  ])('%s', async ([prefix, hint]) => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(`inspect ${prefix}.${DIGITS} --json`);
    expect([run.code, run.result().error.hint]).toEqual([4, expect.stringContaining(hint)]);
  });
});

describe('a command that claims, records or acknowledges', () => {
  it.for([
    'verify --acknowledge',
    'verify --claim ana',
    'consume-track add',
    'consume-track delivered',
  ])('%s acts on a list, and on free text only with --all', async (command) => {
    const { run, token, writes } = await rehearsal();
    const tokens = [token('coins'), token('coins-multi')];
    const stdin = tokens.map((one) => `D/Billing: owns ${one}`).join('\n');
    const refused = await run(`${command} -`, { stdin });
    expect([refused.code, writes()]).toEqual([2, []]);
    expect(refused.text).toContain('several purchases');
    expect((await run(`inspect ${tokens[0]} --json`)).result().tracking).toBe(null);
    expect((await run(`${command} - --all --json`, { stdin })).results()).toHaveLength(2);
    const listed = await run(`${command} - --json`, { stdin: tokens.join('\n') });
    expect(listed.results()).toHaveLength(2);
  });

  it('is not plain verify, which answers for all that a text mentions', async () => {
    const { run, token } = await rehearsal();
    const text = `is it ${token('coins')} or ${token('active')}?`;
    expect((await run(['verify', text, '--json'])).results()).toHaveLength(2);
  });
});

describe('a list, as opposed to text that mentions purchases', () => {
  const record = (purchaseToken) => ({ purchaseToken, user: 'ana' });
  it.for([
    [true, `- ${ORDER}\n- ${SECOND}`],
    [true, `1. ${ORDER}\n2) ${SECOND}`],
    [true, `order id\n${ORDER}\n${SECOND}`],
    [true, JSON.stringify([TOKEN, OTHER])],
    [true, JSON.stringify({ results: [TOKEN, OTHER].map(record) }, null, 2)],
    [true, [TOKEN, OTHER].map((token) => JSON.stringify(record(token))).join('\n')],
    [true, `name,token,order\n"Doe, Ana",${TOKEN},${ORDER}\nBo,${OTHER},${SECOND}`],
    [true, `ana\t${ORDER}\nbo\t${SECOND}`],
    [true, `| user | order |\n|---|---|\n| ana | ${ORDER} |\n| bo | ${SECOND} |`],
    [true, `# Monday's batch\n${ORDER}\n${SECOND}`],
    [true, ['```', ORDER, SECOND, '```'].join('\n')],
    [true, ['```json', JSON.stringify([TOKEN, OTHER]), '```'].join('\n')],
    [true, `ORDER   WHO\n${ORDER}  Ana Doe\n${SECOND}  Bo`],
    [true, `#,order\n1,${ORDER}\n2,${SECOND}`],
    [true, `sep=;\norder;note\n${ORDER};"two\nlines"\n;\n${SECOND};x`],
    [false, `# ${ORDER}\n${SECOND}`],
    [false, `10:00  owns  ${ORDER}\n10:01  owns  ${SECOND}`],
    [false, `Refund one of these:\n${ORDER}\n${SECOND}`],
    [false, `${ORDER}, refund it\n${SECOND}, keep it`],
    [false, `DEBUG owned: ${JSON.stringify([TOKEN, OTHER].map(record))}`],
    [false, JSON.stringify({ event: 'owned', purchases: [TOKEN, OTHER].map(record) })],
    [false, JSON.stringify([TOKEN, OTHER].map((token) => ({ level: 'info', token })))],
    [false, `10:00|INFO|${TOKEN}\n10:01|INFO|${OTHER}`],
  ])('%s for %#', ([isList, text]) => {
    expect(parsePaste(text)).toMatchObject({ isList, refs: { length: 2 } });
  });
});

describe('raw mail', () => {
  const RENEWAL = `${ORDER}..1`;
  const part = (type, encoding, body) =>
    `Content-Type: ${type}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${body}\r\n`;
  const multipart = (mark, ...parts) =>
    `Content-Type: multipart/mixed;\r\n boundary="${mark}"\r\n\r\n${parts.map((one) => `--${mark}\r\n${one}`).join('')}--${mark}--\r\n`;
  const mail = (body) => `From: ana@example.com\r\nSubject: Help\r\nMIME-Version: 1.0\r\n${body}`;
  const plain = (id) => part('text/plain; charset=utf-8', 'base64', base64(`Order number: ${id}`));
  const html = part(
    'text/html',
    'quoted-printable',
    `<a href=3D"https://example.com/${ORDER}">GP=\r\nA.${DIGITS}</a><span>=2E.1</span><td>4.99</td>`,
  );
  const attached = (inner) => part('message/rfc822', '7bit', inner);

  async function inspect(stdin) {
    const google = await fakeGoogle(() => undefined);
    return google.run('inspect - --json', { stdin });
  }

  it.for([
    ['base64', mail(plain(RENEWAL))],
    ['HTML in quoted-printable', mail(html)],
    [
      'both, beside an image',
      mail(multipart('a', plain(RENEWAL), html, part('image/png', 'base64', base64(SECOND)))),
    ],
    ['attached mail', mail(multipart('a', attached(mail(multipart('b', html)))))],
    [
      'an attached file',
      mail(
        multipart(
          'a',
          part('application/octet-stream; name="r.eml"', 'base64', base64(mail(html))),
        ),
      ),
    ],
    [
      'UTF-16',
      mail(part('text/plain; charset=utf-16le', 'base64', base64(Buffer.from(RENEWAL, 'utf16le')))),
    ],
    [
      'Shift JIS',
      Buffer.from(
        mail(part('text/plain; charset=shift_jis', '8bit', `${ORDER}\x81\x44\x81\x441`)),
        'latin1',
      ),
    ],
    ['an encoded subject', `Subject: =?utf-8?B?${base64(RENEWAL)}?=\nMIME-Version: 1.0\n\nHello`],
    ['the same with no other sign of MIME', `Subject: Re: =?utf-8?B?${base64(RENEWAL)}?=\n\nHello`],
    ['source inside a ticket', `The customer wrote this.\n\n${mail(plain(RENEWAL))}`],
    ['source quoted in a reply', `See this:\n> ${mail(plain(RENEWAL)).replaceAll('\n', '\n> ')}`],
    ["source in a help desk's JSON", JSON.stringify({ id: 7, raw: mail(plain(RENEWAL)) })],
    ['old Mac line ends', mail(html).replaceAll('\r\n', '\r')],
    ['parts without their headers', `--a\r\n${plain(RENEWAL)}--a\r\n${html}--a--\r\n`],
  ])('%s', async ([, stdin]) => {
    expect((await inspect(stdin)).results().map(({ orderId }) => orderId)).toEqual([RENEWAL]);
  });

  it('reads every mail of a mailbox', async () => {
    const from = 'From ana@example.com Mon Dec 21 10:00:00 2026\n';
    const stdin = from + mail(plain(ORDER)) + from + mail(multipart('a', plain(SECOND)));
    expect((await inspect(stdin)).results()).toHaveLength(2);
  });

  const nested = (times, wrap) =>
    Array.from({ length: times }).reduce((inner, _, at) => wrap(inner, at), html);
  it.for([
    ['200 parts', mail(multipart('a', ...Array(300).fill(html)))],
    ['20 levels of parts', mail(nested(30, (inner, at) => multipart(`m${at}x`, inner)))],
    ['10 levels of attached mail', mail(nested(15, (inner) => attached(mail(inner))))],
  ])('refuses more than %s', async ([limit, stdin]) => {
    const run = await inspect(stdin);
    expect([run.code, run.json().error.message]).toEqual([2, `The mail has more than ${limit}.`]);
  });
});

describe('well-known wrong inputs', () => {
  const SECRET = 'c0NotReal'.repeat(12);
  const denied = { code: 403, message: 'Not linked.', errors: [{ reason: 'projectNotLinked' }] };
  it.for([
    [`ya29.${SECRET}`, 'OAuth access token'],
    [`Authorization: Bearer ya29.c.${SECRET}`, 'OAuth access token'],
    [`{"purchaseToken":"ya29.${SECRET}"}`, 'OAuth access token'],
    [`1//0${SECRET}`, 'Google credential'],
    [`GOCSPX-${SECRET.slice(0, 28)}`, 'Google credential'],
    [`4/0A${SECRET}`, 'Google credential'],
    ['APPLE ACCOUNT ana@example.com\nORDER ID MT7X9K2LQ4', 'App Store receipt'],
    ['MT7X9K2LQ4', 'App Store receipt'],
    ['2000000123456789', 'App Store receipt'],
    ['{"error":{"code":410,"message":"Expired for too long."}}', 'error from Google (410)'],
    ['{"error":"invalid_grant","error_description":"Bad."}', 'error from signing in'],
    [`MIIUVQYJKoZIhvcNAQcCoIIU${SECRET}`, 'App Store receipt'],
    ['{"original_transaction_id":"2000000123456789"}', 'App Store receipt'],
    ['1234-5678-9012-3456', 'nearly an order id'],
    [JSON.stringify({ error: denied }), 'error from Google (403)'],
    [
      `<HttpError 401 returned "No." Details: "[{'reason': 'permissionDenied'}]">`,
      'Users and permissions',
    ],
  ])('%# is named, and goes nowhere', async ([text, message]) => {
    const google = await fakeGoogle(() => undefined);
    const run = await google.run(['inspect', text]);
    expect([run.code, google.requests.length]).toEqual([2, 0]);
    expect(run.text).toContain(message);
    expect(run.text).not.toContain('NotReal');
  });

  it('names an external transaction that the ledger knows, alone or in a text', async () => {
    const { run } = await rehearsal();
    const report = '--currency INR --gross 499 --tax-rate 18 --region IN --state KA';
    await run(`external report --id inv-1000-1 ${report} --renews inv-1000 --yes`);
    for (const text of ['inv-1000-1', 'paid 499, see inv-1000-1.', '{"id":"inv-1000-1"}']) {
      const { code, text: said } = await run(['inspect', text]);
      expect([code, said]).toEqual([2, expect.stringContaining('external get inv-1000-1')]);
    }
  });

  it('still finds the purchase in a log that also has an access token', () => {
    expect(idsIn(`Bearer ya29.${SECRET} GET /tokens/${TOKEN}`)).toEqual([TOKEN]);
  });
});

describe('rtdn decode on a dump', () => {
  it.for([
    [
      'print_r',
      `stdClass Object\n(\n    [packageName] => com.example.app\n    [subscriptionNotification] => Array\n        (\n            [notificationType] => 13\n            [purchaseToken] => ${TOKEN}\n        )\n\n)`,
    ],
    [
      'var_dump',
      `array(2) {\n  ["packageName"]=>\n  string(15) "com.example.app"\n  ["subscriptionNotification"]=>\n  object(stdClass)#3 (2) {\n    ["notificationType"]=>\n    int(13)\n    ["purchaseToken"]=>\n    string(133) "${TOKEN}"\n  }\n}`,
    ],
    [
      'var_export',
      `[2026-12-21 10:00:00] local.INFO: array (\n  'packageName' => 'com.example.app',\n  'subscriptionNotification' => \n  array (\n    'notificationType' => 13,\n    'purchaseToken' => '${TOKEN}',\n  ),\n)`,
    ],
    [
      'dd',
      `array:2 [ // app/Hook.php:12\n  "packageName" => "com.example.app"\n  "subscriptionNotification" => array:2 [\n    "notificationType" => 13\n    "purchaseToken" => "${TOKEN}"\n  ]\n]`,
    ],
    [
      'Python',
      `INFO:root:got {'package_name': 'com.example.app', 'test_notification': None, 'subscription_notification': {'notification_type': 13, 'purchase_token': '${TOKEN}'}}`,
    ],
    [
      'Node',
      `{\n  packageName: 'com.example.app',\n  subscriptionNotification: { notificationType: 13, purchaseToken:\n '${TOKEN}' }\n}`,
    ],
    [
      'Ruby',
      `{:packageName=>"com.example.app", :subscriptionNotification=>{:notificationType=>13, :purchaseToken=>"${TOKEN}"}}`,
    ],
    [
      'Java',
      `Note(packageName=com.example.app, subscriptionNotification=Sub(notificationType=13, purchaseToken=${TOKEN}))`,
    ],
  ])('%s', async ([, stdin]) => {
    const google = await fakeGoogle(() => undefined);
    expect((await google.run('rtdn decode - --json', { stdin })).results()).toMatchObject([
      { type: 'SUBSCRIPTION_EXPIRED', token: TOKEN, packageName: 'com.example.app' },
    ]);
  });
});

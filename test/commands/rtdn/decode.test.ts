import { readdirSync, readFileSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseMessages } from '../../../src/intake/logged-messages.js';
import { PlaybillError } from '../../../src/support/errors.js';
import { ROOT, runCli, scratchFolder } from '../../support/cli.js';
import { rehearsal } from '../../support/rehearsal.js';
import { about, base64, envelope, notification, TEST } from './support.js';

const decode = (text, flags = '--json') =>
  runCli(`rtdn decode - ${flags}`, {
    stdin: typeof text === 'string' ? text : JSON.stringify(text),
    env: { PLAYBILL_HOME: scratchFolder() },
  });

const CASES = readdirSync(`${ROOT}/fixtures/cases`).filter((name) => name.startsWith('rtdn-'));

it.for(CASES)('decodes %s without credentials', async (name) => {
  const { payload, expect: expected } = JSON.parse(
    readFileSync(`${ROOT}/fixtures/cases/${name}`, 'utf8'),
  );
  const { code, results } = await decode(payload);
  const kind = expected.notification.replace('pendingRefundReview', 'refund-review');
  const fields = Object.entries(expected).filter(([key]) => key in results()[0]);
  expect([code, results()]).toMatchObject([0, [{ kind, ...Object.fromEntries(fields) }]]);
});

const renewed = about('tok-1', 2);
const { message } = envelope(renewed, 77);

it.for([
  ['a push', JSON.stringify({ message }, null, 2), '77'],
  ['a pull', { receivedMessages: [{ ackId: 'a', message }] }, '77'],
  ["gcloud's JSON", [{ ackId: 'a', message }], '77'],
  ["gcloud's table", `│ DATA │ MESSAGE_ID │\n│ ${JSON.stringify(renewed)} │ 77 │`, null],
  ["gcloud's YAML", `---\nackId: a\nmessage:\n  data: ${message.data}\n  messageId: '77'\n`, null],
  [
    'data that is decoded already',
    { message: { ...message, data: JSON.stringify(renewed) } },
    '77',
  ],
  ['a Node buffer', { message: { ...message, data: Buffer.from(JSON.stringify(renewed)) } }, '77'],
  ['base64', `${message.data}\n`, null],
  ['folded base64', message.data.replace(/.{76}/g, '$&\r\n'), null],
  ['URL-safe base64', Buffer.from(JSON.stringify(renewed)).toString('base64url'), null],
  ['a log line', `12:00 INFO {oops} got ${JSON.stringify({ message })} in 3 ms`, '77'],
  ['a JSON log', { level: 'info', body: JSON.stringify({ message }) }, '77'],
  ['curly quotes', JSON.stringify(renewed).replace(/"([^"]*)"/g, '“$1”'), null],
])('reads %s', async ([, input, messageId]) => {
  expect((await decode(input)).results()).toMatchObject([
    { type: 'SUBSCRIPTION_RENEWED', token: 'tok-1', messageId, raw: renewed },
  ]);
});

it('reads one message a line, and its own output', async () => {
  const all = [renewed, TEST, about('tok-2', 3)];
  for (const toLine of [base64, JSON.stringify]) {
    const first = await decode(all.map((one) => toLine(one)).join('\n'));
    expect(first.results().map(({ raw }) => raw)).toEqual(all);
    expect((await decode(first.stdout)).results()).toEqual(first.results());
  }
});

it('names every subscription type', async () => {
  const codes = Array.from({ length: 23 }, (_, index) => index + 1);
  const { results } = await decode(codes.map((code) => about('t', code)));
  expect(
    results()
      .map(({ type }) => type?.replace('SUBSCRIPTION_', '') ?? '?')
      .join(' '),
  ).toBe(
    'RECOVERED RENEWED CANCELED PURCHASED ON_HOLD IN_GRACE_PERIOD RESTARTED PRICE_CHANGE_CONFIRMED DEFERRED PAUSED PAUSE_SCHEDULE_CHANGED REVOKED EXPIRED ? ? ? ITEMS_CHANGED CANCELLATION_SCHEDULED PRICE_CHANGE_UPDATED PENDING_PURCHASE_CANCELED PLAN_TRANSITION_UPDATED PRICE_STEP_UP_CONSENT_UPDATED ?',
  );
});

it.for([
  [
    { notificationType: 2, purchaseToken: 't', sku: 'coins' },
    'product',
    'ONE_TIME_PRODUCT_CANCELED',
  ],
  [
    { purchaseToken: 't', orderId: 'o', productType: 2, refundType: 2 },
    'voided',
    'VOIDED_PURCHASE',
  ],
  [{ pendingRefundToken: 'p', orderId: 'o' }, 'refund-review', 'PENDING_REFUND_REVIEW'],
  [{ notificationType: 1, purchaseToken: 't' }, 'unknown', null],
])('tells the family of the inner object %j', async ([inner, kind, type]) => {
  expect((await decode(inner)).result()).toMatchObject({ kind, type });
});

it('passes an unknown family through, as harmless text', async () => {
  const raw = notification({ giftNotification: { purchaseToken: 't\u001b[2J', note: 'new' } });
  expect((await decode(envelope(raw, 1))).result()).toMatchObject({ kind: 'unknown', raw });
  const { code, stdout } = await decode(raw, '');
  expect([code, stdout.includes('giftNotification'), stdout.includes('\u001b')]).toEqual([
    0,
    true,
    false,
  ]);
});

it('reports a malformed message beside the good ones', async () => {
  const { code, results } = await decode([
    { message: { data: '!!', messageId: '1' } },
    { message },
  ]);
  expect([code, results().map(({ error }) => error?.code)]).toEqual([9, ['bad-input', undefined]]);
});

const pushed = JSON.stringify({ message });
const other = (id) => JSON.stringify(envelope(about(`tok-${id}`, 3), id));

it.for([
  ['a push', `${pushed.slice(0, pushed.indexOf('eyJ') + 90)}...`],
  ['a push, before its data', '{"message":{"attributes":{},"da'],
  ['base64', message.data.slice(0, 90)],
  ['a notification', JSON.stringify(renewed).slice(0, -25)],
  ['a string in JSON', JSON.stringify({ textPayload: `got ${message.data.slice(0, 90)}` })],
])('names the line of a log where %s is cut off', async ([, cut]) => {
  const { code, results } = await decode(`INFO ${other(5)}\nINFO ${cut}\nINFO ${other(6)}\n`);
  expect(results().map(({ token, error }) => token ?? error.message)).toEqual([
    'tok-5',
    'The message on line 2 is cut off.',
    'tok-6',
  ]);
  expect(code).toBe(9);
  expect((await decode(cut)).json().error.message).toContain('is cut off');
});

it('reads a log that mixes forms, and counts a message that it shows in two forms once', async () => {
  const log = `got ${pushed}\ndata ${message.data}\ndata ${base64(about('tok-2', 3))}\n${other(3)}`;
  const { code, results } = await decode(log);
  expect([code, results().map(({ token }) => token)]).toEqual([0, ['tok-1', 'tok-2', 'tok-3']]);
});

it('reads messages in the cells of a CSV file', async () => {
  const rows = [pushed, JSON.stringify(about('tok-2', 3), null, 2), base64(about('tok-3', 3))];
  const csv = stringify([['at', 'body', 'note'], ...rows.map((body) => ['noon', body, ''])]);
  expect((await decode(csv)).results()).toMatchObject([
    { token: 'tok-1', messageId: '77' },
    { token: 'tok-2' },
    { token: 'tok-3' },
  ]);
});

it.for(['', 'hello', '{"a":1}', '['.repeat(50_000) + ']'.repeat(50_000), '{"'.repeat(200_000)])(
  'refuses input %# that holds none',
  async (input) => expect((await decode(input)).json().error.code).toBe('bad-input'),
);

it('never trips over any JSON', () => {
  const keys = fc.constantFrom(
    'subscriptionNotification',
    'eventTimeMillis',
    'notificationType',
    'purchaseToken',
    'data',
    'messageId',
    'publishTime',
    'voidedPurchaseNotification',
  );
  const shaped = fc.dictionary(keys, fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue())));
  fc.assert(
    fc.property(shaped, (value) => {
      try {
        expect(parseMessages(JSON.stringify(value)).length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(PlaybillError);
      }
    }),
    { seed: 5, numRuns: 300 },
  );
});

it('--fetch adds what is true now, whatever the type says', async () => {
  const { run, token, sandbox } = await rehearsal();
  const line = [
    'rtdn',
    'decode',
    base64(about(token('active'), 13)),
    base64(TEST),
    '--fetch',
    '--json',
  ];
  expect((await run(line)).results()).toMatchObject([
    { type: 'SUBSCRIPTION_EXPIRED', purchase: { entitled: true } },
    { kind: 'test', purchase: null },
  ]);
  sandbox.addFault({ kind: 'error', count: Infinity });
  expect((await run(line)).result()).toMatchObject({
    token: token('active'),
    error: { code: 'unreachable' },
  });
});

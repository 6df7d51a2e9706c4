import { expect, test } from 'vitest';
import { google } from './google.js';

const inr = (priceMicros) => ({ priceMicros, currency: 'INR' });
const FREE = { originalPreTaxAmount: inr('0'), originalTaxAmount: inr('0') };
const externalSubscription = { subscriptionType: 'RECURRING' };
const series = (origin) => ({ recurringTransaction: { externalSubscription, ...origin } });
const oneTime = (externalTransactionToken = 'any') => ({
  recurringTransaction: undefined,
  oneTimeTransaction: { externalTransactionToken },
});
const FIRST = {
  originalPreTaxAmount: inr('422880000'),
  originalTaxAmount: inr('76120000'),
  transactionTime: '2026-03-31T10:00:00+05:30',
  userTaxAddress: { regionCode: 'IN', administrativeArea: 'TAMIL NADU' },
  ...series({ externalTransactionToken: 'from-the-phone' }),
};
const DOWNLOAD = {
  linkType: 'LINK_TO_APP_DOWNLOAD',
  installedAppPackage: 'com.example.game',
  installedAppCategory: 'GAME',
};

async function reported() {
  const play = await google({ seed: false });
  const report = (id, changes = {}) =>
    play.post(`externalTransactions?externalTransactionId=${id}`, { ...FIRST, ...changes });
  const refund = (body) =>
    play.post('externalTransactions/first:refund', { refundTime: '2026-04-01T00:00:00Z', ...body });
  return { ...play, report, refund, first: await report('first') };
}

test('a report comes back without its token, and its id cannot be used again', async () => {
  const { first, get, report } = await reported();
  expect(first.json).toEqual({
    ...FIRST,
    ...series({}),
    packageName: 'com.example.app',
    externalTransactionId: 'first',
    currentPreTaxAmount: FIRST.originalPreTaxAmount,
    currentTaxAmount: FIRST.originalTaxAmount,
    transactionTime: '2026-03-31T04:30:00Z',
    createTime: '2026-04-01T00:00:00Z',
    transactionState: 'TRANSACTION_REPORTED',
  });
  expect((await report('first', FREE)).outcome).toBe('409 alreadyExists');
  expect((await get('externalTransactions/first')).json).toEqual(first.json);
});

test.each(['', 'a.b', 'a'.repeat(64)])('the id "%s" is refused', async (id) => {
  const { report } = await reported();
  expect((await report(id)).json.error.message).toContain('external_transaction_id');
});

test.each([
  [{ gross: inr('1') }, 'Unknown name "gross"'],
  [{ originalTaxAmount: undefined }, 'original_tax_amount is missing'],
  [{ originalTaxAmount: inr('-1') }, 'negative'],
  [{ originalTaxAmount: inr('4.99') }, 'TYPE_INT64'],
  [{ originalTaxAmount: inr('9223372036854775808') }, 'TYPE_INT64'],
  [{ originalTaxAmount: { priceMicros: '1', currency: 'USD' } }, 'same currency'],
  [{ originalTaxAmount: { priceMicros: '1', currency: 'inr' } }, 'Invalid currency'],
  [{ transactionTime: '2026-03-31T10:00:00' }, 'Timestamp'],
  [{ transactionTime: '2026-02-30T10:00:00Z' }, 'Timestamp'],
  [{ userTaxAddress: { regionCode: 'UK' } }, 'Invalid region'],
  [{ userTaxAddress: { regionCode: 'IN' } }, 'administrative_area is missing'],
  [{ userTaxAddress: { regionCode: 'IN', administrativeArea: 'ORISSA' } }, 'Invalid admin'],
  [{ oneTimeTransaction: {} }, 'oneof'],
  [oneTime(''), 'external_transaction_token is missing'],
  [series({}), 'is missing'],
  [series({ externalTransactionToken: 't', initialExternalTransactionId: 'first' }), 'oneof'],
  [{ recurringTransaction: { initialExternalTransactionId: 'first' } }, 'subscription_type'],
  [series({ initialExternalTransactionId: 'none' }), 'was not found'],
  [series({ migratedTransactionProgram: 'USER_CHOICE_BILLING' }), 'zero amounts'],
  [{ externalOfferDetails: DOWNLOAD }, 'one-time transaction with zero amounts'],
  [{ externalOfferDetails: DOWNLOAD, transactionProgramCode: 7 }, 'cannot be used'],
  [{ externalOfferDetails: { appDownloadEventExternalTransactionId: 'first' } }, 'app download'],
  [{ ...series({ initialExternalTransactionId: 'first' }), externalOfferDetails: {} }, 'only for'],
  [{ externalContentLinkDetails: {} }, 'link_type is missing'],
])('%j is refused', async (changes, complaint) => {
  const { report, get } = await reported();
  const { status, json } = await report('next', changes);
  expect([status, json.error?.message]).toEqual([400, expect.stringContaining(complaint)]);
  expect((await get('externalTransactions/next')).status).toBe(404);
});

test('a renewal must cite the first of its series', async () => {
  const { report } = await reported();
  expect((await report('second', series({ initialExternalTransactionId: 'first' }))).status).toBe(
    200,
  );
  expect((await report('third', series({ initialExternalTransactionId: 'second' }))).status).toBe(
    400,
  );
});

test('migrations, app downloads and sales in a downloaded app are accepted', async () => {
  const { report } = await reported();
  const migration = { ...FREE, ...series({ migratedTransactionProgram: 'USER_CHOICE_BILLING' }) };
  expect((await report('old', migration)).json.recurringTransaction).toEqual({
    externalSubscription,
  });
  expect(
    (await report('app', { ...FREE, ...oneTime(), externalOfferDetails: DOWNLOAD })).status,
  ).toBe(200);
  const externalOfferDetails = { appDownloadEventExternalTransactionId: 'app' };
  expect((await report('sale', { ...oneTime(), externalOfferDetails })).status).toBe(200);
});

test('a token made by the sandbox knows its programme and its tester', async () => {
  const { report, sandbox } = await reported();
  const sale = oneTime(sandbox.externalToken({ program: 'external-content-link', tester: true }));
  const link = { linkType: 'LINK_TO_DIGITAL_CONTENT_OFFER' };
  expect((await report('a', sale)).text).toContain('external_content_link_details must be set');
  expect((await report('a', { ...sale, externalOfferDetails: link })).text).toContain(
    'must only be set',
  );
  expect(
    (await report('a', { ...sale, externalContentLinkDetails: link })).json.testPurchase,
  ).toEqual({});
});

test('partial refunds stay below what remains, once for each refund id', async () => {
  const { refund } = await reported();
  const part = (refundId, micros) =>
    refund({ partialRefund: { refundId, refundPreTaxAmount: inr(micros) } });
  expect((await part('a', '211440000')).json).toMatchObject({
    currentPreTaxAmount: inr('211440000'),
    currentTaxAmount: inr('38060000'),
    transactionState: 'TRANSACTION_REPORTED',
  });
  expect((await part('a', '1')).outcome).toBe('409 alreadyExists');
  expect((await part('b', '211440000')).status).toBe(400);
  expect((await part('b', '0')).status).toBe(400);
  expect((await refund({ fullRefund: {}, refundTime: undefined })).status).toBe(400);
  expect((await refund({ fullRefund: {} })).json).toMatchObject({
    currentPreTaxAmount: inr('0'),
    transactionState: 'TRANSACTION_CANCELED',
  });
  expect((await refund({ fullRefund: {} })).status).toBe(400);
});

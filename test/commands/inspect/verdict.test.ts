import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { rehearsal } from '../../support/rehearsal.js';

const DAY = 86_400_000;
const NOW = Date.parse('2026-06-15T12:00:00Z');
const daysAgo = (days) => new Date(NOW - days * DAY).toISOString();
const tokenOf = (letter) => `${letter.repeat(24)}.AO-J1O${letter.repeat(90)}`;
const TOKEN = tokenOf('a');
const ORDER = 'GPA.3300-1111-2222-33333';
const USD = (units) => ({ currencyCode: 'USD', units: String(units) });
const ACKNOWLEDGED = 'ACKNOWLEDGEMENT_STATE_ACKNOWLEDGED';
const UNACKNOWLEDGED = { acknowledgementState: 'ACKNOWLEDGEMENT_STATE_PENDING' };

const subscription = (state, { ends = -20, plan = {}, ...rest } = {}) => ({
  subscriptionState: `SUBSCRIPTION_STATE_${state}`,
  startTime: daysAgo(10),
  acknowledgementState: ACKNOWLEDGED,
  lineItems: [
    {
      productId: 'premium',
      expiryTime: daysAgo(ends),
      latestSuccessfulOrderId: ORDER,
      autoRenewingPlan: { autoRenewEnabled: state === 'ACTIVE', ...plan },
    },
  ],
  ...rest,
});
const endedBy = (party, ends, rest = {}) =>
  subscription('EXPIRED', {
    ends,
    canceledStateContext: { [`${party}InitiatedCancellation`]: {} },
    ...rest,
  });
const product = (purchaseState, offer = {}, rest = {}) => ({
  purchaseStateContext: { purchaseState },
  orderId: ORDER,
  purchaseCompletionTime: daysAgo(10),
  acknowledgementState: ACKNOWLEDGED,
  productLineItem: [{ productId: 'unlock', productOfferDetails: { quantity: 1, ...offer } }],
  ...rest,
});
const paid = {
  orderId: ORDER,
  purchaseToken: TOKEN,
  state: 'PROCESSED',
  total: USD(5),
  createTime: daysAgo(10),
};
const refunded = (days, refundReason = 'OTHER') => ({
  ...paid,
  state: 'REFUNDED',
  orderHistory: {
    refundEvent: { eventTime: daysAgo(days), refundReason, refundDetails: { total: USD(5) } },
  },
});
const priceRise = (due) => ({
  priceChangeDetails: {
    newPrice: USD(9),
    priceChangeMode: 'PRICE_INCREASE',
    priceChangeState: 'OUTSTANDING',
    expectedNewPriceChargeTime: daysAgo(due),
  },
});

const paidUntil = (days) => ({
  ...paid,
  lineItems: [
    { productId: 'premium', subscriptionDetails: { servicePeriodEndTime: daysAgo(days) } },
  ],
});

function serving(purchases, order, voidedPurchases = []) {
  return fakeGoogle(
    ({ path }) => {
      if (path.includes('voided')) return { body: { voidedPurchases } };
      if (path.includes('/orders/')) return order && { body: order };
      const body = purchases[path.split('/').pop()];
      return body && path.includes('productsv2') === 'productLineItem' in body ? { body } : null;
    },
    { now: NOW },
  );
}

/** The verdict of inspect, which that of verify has to equal. */
async function verdictOn({ run }, ref) {
  const { entitled, cause, causeInferred, explanation, warnings } = (
    await run(`inspect ${ref} --json`)
  ).result();
  const verified = await run(`verify ${ref} --json`);
  expect(verified.result()).toMatchObject({
    entitled,
    purchase: { cause, causeInferred, explanation },
  });
  expect(verified.code).toBe(entitled ? 0 : 8);
  return {
    brief: `${entitled ? 'yes' : 'no'} ${cause}${causeInferred ? '?' : ''}`,
    explanation,
    warnings,
  };
}

describe('the cause', () => {
  // prettier-ignore
  it.for([
    ['a chargeback', endedBy('system', 2), refunded(2, 'CHARGEBACK'), 'no charged-back'],
    ['a chargeback of a product still shown as purchased', product('PURCHASED'), refunded(2, 'CHARGEBACK'), 'no charged-back'],
    ['a missed acknowledgement', endedBy('system', 7, UNACKNOWLEDGED), refunded(7), 'no never-acknowledged?'],
    ['the same for a product', product('CANCELLED', {}, UNACKNOWLEDGED), refunded(7), 'no never-acknowledged?'],
    ['a late refund for it', endedBy('system', 2, UNACKNOWLEDGED), refunded(2), 'no never-acknowledged?'],
    ['a first payment that never went through', endedBy('system', 10), { ...paid, state: 'CANCELED' }, 'no never-paid'],
    ['a refund before that deadline', product('CANCELLED', {}, UNACKNOWLEDGED), refunded(9), 'no refunded'],
    ['an unaccepted price rise', endedBy('system', 1, { plan: priceRise(1) }), paid, 'no price-rise-not-accepted?'],
    ['a price rise that was not due yet', endedBy('system', 1, { plan: priceRise(-29) }), paid, 'no payment-failed?'],
    ['an end with no order to go by', endedBy('system', 1), null, 'no canceled-by-google'],
    ['a refund that Google ended it with', endedBy('system', 2), refunded(2), 'no refunded-by-google?'],
    ['a revoke in Play Console', endedBy('developer', 2), refunded(2), 'no refunded-by-us?'],
    ['a cancel long after a refund', endedBy('user', 1), refunded(8), 'no canceled-by-customer'],
    ['a refund that ended what the customer had cancelled', endedBy('user', 2), refunded(2), 'no refunded'],
    ['a refund hours after that ran out', endedBy('user', 2), refunded(1.5), 'no canceled-by-customer'],
    ['an end when a renewal was due', endedBy('system', 1), paidUntil(8), 'no payment-failed?'],
    ['an end in the middle of paid time', endedBy('system', 1), paidUntil(-20), 'no canceled-by-google'],
    ['a cancel by Google with time left', subscription('CANCELED', { canceledStateContext: { systemInitiatedCancellation: {} } }), paid, 'yes canceled-by-google'],
    ['a missed acknowledgement of a product still shown as purchased', product('PURCHASED', {}, UNACKNOWLEDGED), refunded(7), 'no never-acknowledged?'],
    ['an unacknowledged product that nobody refunded', product('PURCHASED', {}, UNACKNOWLEDGED), paid, 'yes in-good-standing'],
    ['an order that was never paid', product('CANCELLED'), { ...paid, state: 'CANCELED' }, 'no never-paid'],
    ['a kept product with nothing refundable', product('PURCHASED', { refundableQuantity: 0 }), refunded(1), 'yes refunded'],
    ['the same with that field left out', product('PURCHASED'), refunded(1), 'yes refunded'],
  ])('of %s', async ([, purchase, order, expected]) => {
    const { brief, explanation } = await verdictOn(await serving({ [TOKEN]: purchase }, order), TOKEN);
    expect(brief).toBe(expected);
    expect(explanation.includes('probably'), explanation).toBe(expected.endsWith('?'));
    expect(/payment failed/.test(explanation)).toBe(expected.includes('payment-failed'));
  });

  it.for([
    [2, 8, 'no never-acknowledged'],
    [0, 1, 'no refunded-by-google'],
    [1, 0, 'no refunded-by-us'],
    [2, 7, 'no charged-back'],
  ])(
    'is stated once sweep has the void, from source %i for reason %i',
    async ([voidedSource, voidedReason, expected]) => {
      const voided = [{ purchaseToken: TOKEN, orderId: ORDER, voidedSource, voidedReason }];
      const google = await serving({ [TOKEN]: product('PURCHASED') }, refunded(1), voided);
      await google.run('sweep');
      expect((await verdictOn(google, TOKEN)).brief).toBe(expected);
    },
  );

  it.for([
    ['cancel active', 'yes canceled-by-us'],
    ['refund active --keep-access', 'yes refunded-by-us'],
    ['refund lifetime --keep-access', 'yes refunded-by-us'],
    ['refund lifetime --revoke', 'no refunded-by-us'],
    ['revoke active --refund prorated', 'no refunded-by-us'],
    ['revoke add-ons --item addon_sport', 'yes partly-refunded'],
  ])('names who ran %s, and why', async ([line, expected]) => {
    const desk = await rehearsal();
    const [action, name, ...options] = line.split(' ');
    await desk.run([action, desk.token(name), ...options, '--reason', 'ticket 7', '--yes']);
    const { brief, explanation } = await verdictOn(desk, desk.token(name));
    expect([brief, explanation]).toEqual([
      expected,
      expect.stringContaining('(tester: "ticket 7")'),
    ]);
  });
});

describe('a chargeback of an order before the latest', () => {
  async function servingRenewed(earlier) {
    const purchase = endedBy('system', 2);
    purchase.lineItems[0].latestSuccessfulOrderId = `${ORDER}..1`;
    return fakeGoogle(
      ({ path }) => {
        if (path.includes('orders:batchGet')) return earlier && { body: { orders: earlier } };
        if (path.includes('/orders/')) return { body: { ...paid, orderId: `${ORDER}..1` } };
        return path.includes('subscriptionsv2') ? { body: purchase } : null;
      },
      { now: NOW },
    );
  }

  it('is the cause when Google ended the subscription then', async () => {
    const google = await servingRenewed([refunded(2, 'CHARGEBACK')]);
    expect(await verdictOn(google, TOKEN)).toMatchObject({
      brief: 'no charged-back?',
      warnings: [`Order ${ORDER} was charged back.`],
    });
  });

  it.for([
    ['it was long before', [refunded(9, 'CHARGEBACK')]],
    ['Google does not give the orders', null],
  ])('is not the cause when %s', async ([, earlier]) => {
    expect((await verdictOn(await servingRenewed(earlier), TOKEN)).brief).toBe(
      'no payment-failed?',
    );
  });
});

describe('what the evidence does not show', () => {
  it('is no refund of a free trial', async () => {
    const purchases = { [TOKEN]: endedBy('system', 7, UNACKNOWLEDGED) };
    const google = await serving(purchases, { ...paid, total: USD(0) });
    expect((await verdictOn(google, TOKEN)).explanation).toContain('Google revoked it, probably');
  });

  it('is not said of a refund that is still under way', async () => {
    const order = { ...paid, state: 'PENDING_REFUND' };
    const google = await serving({ [TOKEN]: subscription('ACTIVE') }, order);
    const { explanation, warnings } = await verdictOn(google, TOKEN);
    expect(explanation).toContain('A refund of 5.00 USD is under way');
    expect(warnings).toEqual(['The refund may still end access. Inspect it again later.']);
  });

  it('is not blamed on Google when the order is unread', async () => {
    const google = await serving({ [TOKEN]: endedBy('system', 1) }, null);
    expect((await verdictOn(google, TOKEN)).explanation).toContain('order could not be read');
  });

  it('keeps our own cancel from being put down to the customer in the history', async () => {
    const { run, token } = await rehearsal();
    await run(`cancel ${token('active')} --yes`);
    const history = async (name) => (await run(`inspect ${token(name)} --history`)).stdout;
    expect(await history('active')).not.toContain('The customer cancelled');
    expect(await history('canceled')).toContain('The customer cancelled premium');
  });
});

describe('a product that was refunded and left with the customer', () => {
  it.for([{ refundableQuantity: 0 }, {}])('is not to be taken back, given %j', async (offer) => {
    const consumptionState = 'CONSUMPTION_STATE_YET_TO_BE_CONSUMED';
    const purchases = {
      [TOKEN]: product('PURCHASED', { refundableQuantity: 1, consumptionState }),
    };
    const { run } = await serving(purchases, refunded(1));
    await run(`consume-track delivered ${TOKEN}`);
    purchases[TOKEN] = product('PURCHASED', { ...offer, consumptionState });
    expect((await run('sweep --json')).results()).toMatchObject([{ kind: 'unconsumed' }]);
    const { entitled, tracking } = (await run(`inspect ${TOKEN} --json`)).result();
    expect([entitled, tracking.status]).toEqual([true, 'delivered']);
  });
});

describe('warnings ahead of a deadline', () => {
  it.for([
    priceRise(-20),
    {
      priceStepUpConsentDetails: {
        state: 'PENDING',
        newPrice: USD(9),
        consentDeadlineTime: daysAgo(-20),
      },
    },
  ])('name a price that awaits consent', async (plan) => {
    const google = await serving({ [TOKEN]: subscription('ACTIVE', { plan }) }, paid);
    expect(await verdictOn(google, TOKEN)).toEqual({
      brief: 'yes price-rise-pending',
      explanation: expect.stringContaining('accept a price rise to 9.00 USD'),
      warnings: [expect.stringContaining('by 2026-07-05 12:00 UTC')],
    });
  });
});

describe("a paid app's order", () => {
  const lineItems = [{ productId: 'com.example.app', paidAppDetails: {} }];

  it.for([
    [paid, 'yes in-good-standing'],
    [refunded(1), 'no refunded'],
    [{ ...paid, state: 'PENDING' }, 'no payment-pending'],
  ])('is judged by itself', async ([order, expected]) => {
    const google = await serving({}, { ...order, lineItems });
    expect((await verdictOn(google, ORDER)).brief).toBe(expected);
    const pasted = await google.run(['inspect', JSON.stringify({ ...order, lineItems }), '--json']);
    expect(pasted.result().entitled).toBe(expected.startsWith('yes'));
  });
});

describe('a replaced token that Google still calls active', () => {
  const NEWER = tokenOf('b');
  const both = (voided = []) =>
    serving(
      {
        [TOKEN]: subscription('ACTIVE'),
        [NEWER]: subscription('ACTIVE', { linkedPurchaseToken: TOKEN }),
      },
      paid,
      voided,
    );

  it.for(['inspect', 'verify'])(
    'gives no access when %s reads both, and later',
    async (command) => {
      const google = await both();
      const together = await google.run(`${command} ${TOKEN} ${NEWER} --json`);
      expect(together.results().map(({ entitled }) => entitled)).toEqual([false, true]);
      expect((await verdictOn(google, TOKEN)).brief).toBe('no replaced');
    },
  );

  it('gives none in the words of sweep either', async () => {
    const voided = [{ purchaseToken: TOKEN, orderId: ORDER, voidedSource: 0, voidedReason: 1 }];
    const { run } = await both(voided);
    await run(`verify ${TOKEN}`);
    await run(`inspect ${NEWER}`);
    const { kind, summary, purchase } = (await run('sweep --json')).result();
    expect([kind, purchase.entitled, purchase.cause]).toEqual(['voided', false, 'replaced']);
    expect(summary).not.toContain('still gives access');
  });

  it('gives none in one paste even with the ledger down', async () => {
    const { run } = await both();
    const down = '--ledger postgres://nobody@127.0.0.1:1/none';
    const { results } = await run(`inspect ${TOKEN} ${NEWER} ${down} --json`);
    expect(results().map(({ entitled }) => entitled)).toEqual([false, true]);
  });
});

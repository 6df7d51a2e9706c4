import { describe, expect, it } from 'vitest';
import { loadCase } from '../../support/cases.js';
import { fakeGoogle } from '../../support/fake-google.js';

const TOKEN = `${'a'.repeat(24)}.AO-J1O${'x'.repeat(90)}`;
const NOON = Date.parse('2026-12-21T12:00:00Z');

async function serving(body, { route = '/subscriptionsv2/', order = undefined, now = NOON } = {}) {
  const answer = ({ path }) => {
    if (path.includes(route)) return { body };
    if (path.includes('/orders/')) return order ? { body: order } : { status: 503 };
  };
  return fakeGoogle(answer, { now });
}

async function inspectCase(name) {
  const { kind, payload } = loadCase(name);
  const route = kind === 'productV2' ? '/productsv2/' : '/subscriptionsv2/';
  const google = await serving(payload.subscription ?? payload, { route });
  const run = await google.run(`inspect ${TOKEN} --json`);
  expect(run.code).toBe(0);
  return run.result();
}

const usd = (amount, micros) => ({ amount, currency: 'USD', micros });

describe('inspect judges the replies that Google gives', () => {
  it.for([
    [
      'sub-active-unacknowledged-test',
      {
        entitled: true,
        test: true,
        needsAcknowledgement: true,
        acknowledgeBy: '2026-12-21T12:01:10.611Z',
        items: [
          { autoRenewing: true, price: { amount: '7900', currency: 'KRW', micros: '7900000000' } },
        ],
      },
    ],
    [
      'sub-add-ons',
      {
        entitled: true,
        orderId: 'GPA.3333-7789-7552-25003..1',
        items: [
          { entitled: true, price: usd('10.00', '10000000') },
          { entitled: true, removalScheduled: true, price: usd('0.99', '990000') },
          { entitled: false },
        ],
      },
    ],
    [
      'sub-canceled-unexpired',
      {
        state: 'canceled',
        entitled: true,
        autoRenewing: false,
        cancellation: { by: 'user' },
        expiresAt: '2026-12-21T12:01:20.515Z',
      },
    ],
    [
      'sub-deferred-replacement',
      {
        entitled: true,
        orderId: 'GPA.3308-0817-0545-46114',
        items: [
          { productId: 'basic', entitled: false, upcoming: true, expiresAt: null },
          { productId: 'premium', entitled: true, replacedBy: 'basic' },
        ],
      },
    ],
    [
      'sub-expired-replaced',
      {
        entitled: false,
        cancellation: { by: 'replacement' },
        warnings: expect.arrayContaining([expect.stringContaining('newer token')]),
      },
    ],
    [
      'sub-grace',
      {
        state: 'grace',
        entitled: true,
        orderId: 'GPA.3335-1858-3698-17732..2',
        declinedOrderId: 'GPA.3335-1858-3698-17732..3',
      },
    ],
    [
      'sub-on-hold',
      {
        state: 'on-hold',
        entitled: false,
        orderId: 'GPA.3397-2519-2334-10420..0',
        declinedOrderId: 'GPA.3397-2519-2334-10420..1',
      },
    ],
    [
      'sub-pending',
      {
        state: 'pending',
        entitled: false,
        needsAcknowledgement: false,
        acknowledgeBy: null,
        orderId: null,
      },
    ],
    [
      'sub-pending-canceled',
      {
        entitled: false,
        needsAcknowledgement: false,
        next: [{ command: expect.stringContaining('inspect ajifgdeaamjanckfdgcfienn.') }],
      },
    ],
    [
      'sub-prepaid-three-days',
      {
        entitled: true,
        needsAcknowledgement: true,
        acknowledgeBy: '2026-12-21T18:00:00Z',
        autoRenewing: false,
      },
    ],
    [
      'sub-resubscribed-outside-app',
      {
        acknowledgeBy: '2026-12-22T09:00:00Z',
        previous: { accountId: '0f5d2646-c08d-47d8-b06d-fa8c8ad3f778' },
      },
    ],
    [
      'sub-wrapped-stale-trial-offer',
      {
        entitled: true,
        explanation: expect.not.stringContaining('trial'),
        items: [{ productId: 'premium', phase: null, price: { amount: '5.99' } }],
      },
    ],
    [
      'productv2-multi-quantity-test',
      {
        kind: 'product',
        state: 'purchased',
        entitled: true,
        test: true,
        needsAcknowledgement: true,
        items: [{ quantity: 3, consumed: false }],
      },
    ],
    [
      'productv2-pending',
      { state: 'pending', entitled: false, needsAcknowledgement: false, acknowledgeBy: null },
    ],
  ])('%s', async ([name, expected]) => {
    expect(await inspectCase(name)).toMatchObject({
      ...expected,
      unrecognised: expect.toSatisfy((o) => Object.keys(o).length === 0),
    });
  });

  it('ends access when a cancelled subscription runs out, whatever its state says', async () => {
    const google = await serving(loadCase('sub-canceled-unexpired').payload, {
      now: NOON + 120_000,
    });
    expect((await google.run(`inspect ${TOKEN} --json`)).result().entitled).toBe(false);
  });

  it('keeps access while Google retries a renewal past the expiry', async () => {
    const now = Date.parse('2027-01-08T16:00:00Z');
    const google = await serving(loadCase('sub-add-ons').payload, { now });
    const { entitled, items, warnings } = (await google.run(`inspect ${TOKEN} --json`)).result();
    expect([entitled, ...items.map((item) => item.entitled)]).toEqual([true, true, true, false]);
    expect(warnings[0]).toContain('has passed');
  });

  it('gives a top-up half of its own length, not of the time it adds to', async () => {
    const { payload } = loadCase('sub-prepaid-three-days');
    payload.linkedPurchaseToken = 'earlier';
    Object.assign(payload.lineItems[0], {
      expiryTime: '2027-01-02T06:00:00Z',
      prepaidPlan: { allowExtendAfterTime: '2026-12-30T06:00:00Z' },
    });
    const run = await (await serving(payload)).run(`inspect ${TOKEN} --json`);
    expect(run.result().acknowledgeBy).toBe('2026-12-21T18:00:00Z');
    expect(run.result().warnings.join()).toContain('whole subscription is revoked');
  });

  it('reads amounts and partial refunds from the order', async () => {
    const order = loadCase('order-partially-refunded').payload;
    const { payload } = loadCase('sub-grace');
    payload.lineItems[0].latestSuccessfulOrderId = order.orderId;
    const run = await (await serving(payload, { order })).run(`inspect ${order.orderId} --json`);
    expect(run.result()).toMatchObject({
      token: order.purchaseToken,
      order: {
        total: { amount: '12.10' },
        tax: { amount: '2.10' },
        refunded: { amount: '3.00' },
        remaining: { amount: '9.10' },
      },
    });
  });

  it('answers, with a warning, when the order cannot be read', async () => {
    const result = await inspectCase('sub-grace');
    expect(result).toMatchObject({ entitled: true, order: null });
    expect(result.warnings).toEqual([expect.stringContaining('The order could not be read')]);
  });

  it('shows fields and states that it does not know, and gives no verdict', async () => {
    const { payload } = loadCase('sub-grace');
    payload.subscriptionState = 'SUBSCRIPTION_STATE_HIBERNATING';
    payload.lineItems[0].autoRenewingPlan.futureDetails = { productId: 'basic' };
    const google = await serving(payload);
    expect((await google.run(`inspect ${TOKEN} --json`)).result()).toMatchObject({
      state: 'unknown',
      entitled: null,
    });
    const { code, stdout } = await google.run(`inspect ${TOKEN}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^No verdict on access\. Google reports SUBSCRIPTION_STATE_HIBERNATING/);
    expect(stdout).toContain('lineItems[0].autoRenewingPlan.futureDetails: {"productId":"basic"}');
  });

  it("keeps a customer's words from steering the terminal or a spreadsheet", async () => {
    const { payload } = loadCase('sub-canceled-unexpired');
    const reasonUserInput = 'bye\u001b[2J\nHas access\u202e\u009b';
    payload.canceledStateContext.userInitiatedCancellation.cancelSurveyResult = { reasonUserInput };
    payload.lineItems[0].productId = '=cmd()';
    const google = await serving(payload);
    const shown = await google.run(`inspect ${TOKEN}`);
    expect(shown.stdout).toContain('"bye\\u001b[2J Has access\\u202e\\u009b"');
    const json = await google.run(`inspect ${TOKEN} --json`);
    expect(json.stdout).not.toMatch(/[\u202e\u009b]/);
    expect(json.result().cancellation.comment).toBe(reasonUserInput);
    expect((await google.run(`inspect ${TOKEN} --format csv`)).stdout).toContain(",'=cmd(),");
  });
});

describe('a failed look-up never reads as "no access"', () => {
  it.for([
    ['an outage', { status: 503 }, 6, 'unreachable'],
    ['a web page', { status: 200, body: '<html>Sign in to the Wi-Fi</html>' }, 6, 'unreachable'],
    ["a proxy's 404", { status: 404, body: '<html>Not found</html>' }, 6, 'unreachable'],
    [
      'a missing permission',
      { status: 401, body: loadCase('error-401-permission').payload },
      3,
      'permission',
    ],
    ['a token that neither kind knows', undefined, 4, 'not-found'],
  ])('%s', async ([, reply, exitCode, code]) => {
    // Only the subscription look-up fails; the product look-up says "not mine".
    const google = await fakeGoogle(({ path }) =>
      path.includes('/subscriptionsv2/') ? reply : undefined,
    );
    const run = await google.run(`inspect ${TOKEN} --json`);
    expect(run.code).toBe(exitCode);
    expect(run.result()).toMatchObject({ entitled: null, error: { code } });
    const { stdout } = await google.run(`inspect ${TOKEN}`);
    expect(stdout).toMatch(code === 'not-found' ? /^Not found/ : /^Access unknown/);
    expect(stdout).not.toMatch(/no access/i);
  });

  it('except for a token that Google has dropped, which is asked for once', async () => {
    const body = loadCase('error-410-expired-too-long').payload;
    const google = await fakeGoogle(({ path }) =>
      path.includes('/subscriptionsv2/') ? { status: 410, body } : undefined,
    );
    const run = await google.run(`inspect ${TOKEN} --json`);
    expect(run.code).toBe(4);
    expect(run.result()).toMatchObject({ entitled: false, error: { code: 'gone', status: 410 } });
    expect(google.requests).toHaveLength(2);
  });
});

import { once } from 'node:events';
import { expect, test } from 'vitest';
import { until } from '../support/spawn.js';
import { greetApp } from './companion-direct.js';
import { SLOW } from './stand-in/play-store.js';
import { describeWith } from './stand-in/tools.js';

const COINS = { items: [{ product: 'coins_100' }] };
const [DISCONNECTED, UNAVAILABLE, BILLING_UNAVAILABLE, NETWORK_ERROR] = [-1, 2, 3, 12];
const DAY = 86_400_000;

describeWith(['jdk'], "the companion's billing", () => {
  test('queues requests for one client, reconnects, and gives up when that cannot help', async () => {
    const { send, store } = await greetApp();
    store.faults = { connect: [BILLING_UNAVAILABLE] };
    expect(await send('country')).toMatchObject({
      response: 'BILLING_UNAVAILABLE',
      responseCode: 3,
      explanation: expect.stringContaining('nobody is signed in'),
    });
    expect(store.callsTo('connect')).toHaveLength(1);

    store.faults = { connect: [UNAVAILABLE, DISCONNECTED] };
    const queued = await Promise.all([send('country'), send('features'), send('purchases')]);
    expect(queued.map(({ response }) => response)).toEqual(['OK', 'OK', 'OK']);
    expect(store.callsTo('connect')).toHaveLength(4);
    expect(store.callsTo('close')).toHaveLength(3);
    expect(store.callsTo('connect')[0].pendingPurchases).toEqual({
      oneTimeProducts: true,
      prepaidPlans: true,
    });

    store.push('disconnected');
    store.faults = { config: [DISCONNECTED] };
    expect(await send('country')).toMatchObject({ country: 'US' });
    expect(store.callsTo('connect').length).toBeGreaterThan(4);

    store.faults = { config: [77] };
    expect(await send('country')).toMatchObject({ response: 'UNKNOWN', responseCode: 77 });
    store.faults = { config: Array(4).fill('silence') };
    expect(await send('country', {}, { timeoutMs: 200 })).toMatchObject({ code: 'timeout' });
  });

  test('fetches products in batches of one type, and says why others are missing', async () => {
    const { send, store } = await greetApp();
    const filler = Array.from({ length: 40 }, (_, index) => `item_${index}`);
    const ids = ['premium', ...filler, 'lifetime', 'legacy', 'starter_pack', 'Bad Id', 'premium'];
    const { products, unfetched } = await send('products', { ids });
    expect(products.map(({ productId, kind }) => `${productId} ${kind}`)).toEqual([
      'premium subscription',
      'lifetime product',
    ]);
    expect(unfetched.slice(39).map(({ productId, reason }) => `${productId} ${reason}`)).toEqual([
      'item_39 not-found',
      'legacy no-eligible-offer',
      'starter_pack no-eligible-offer',
      'Bad Id invalid-id',
    ]);
    expect(store.callsTo('products').map(({ productList }) => productList.length)).toEqual([
      20, 20, 5, 20, 20, 4,
    ]);
    expect(products[0].offers.find(({ offerId }) => offerId === 'intro').phases).toMatchObject([
      { micros: '0', period: 'P7D', recurrence: 'finite' },
      { micros: '990000', period: 'P1M', cycles: 1 },
      { micros: '4990000', currency: 'USD', recurrence: 'infinite' },
    ]);
  });

  test('chooses an offer by what it is, and refuses to guess', async () => {
    const { send, store } = await greetApp();
    const choose = async (item) => {
      const { items, code, message } = await send('buy', {
        items: [{ product: 'premium', ...item }],
        preview: true,
      });
      const { basePlanId, purchaseOptionId, offerId } = items?.[0].offer ?? {};
      return code ? `${code}: ${message}` : `${basePlanId ?? purchaseOptionId} ${offerId}`;
    };
    for (const [item, expected] of [
      [{ basePlan: 'monthly' }, 'monthly null'],
      [{ plan: 'yearly', trial: 'prefer' }, 'yearly null'],
      [{ offer: 'intro' }, 'monthly intro'],
      [{ tag: 'trial' }, 'monthly free-trial'],
      [{ tag: 'welcome', trial: 'require' }, 'monthly intro'],
      [{ basePlan: 'monthly', trial: 'avoid' }, 'monthly null'],
      [{ product: 'lifetime' }, 'buy null'],
      [{ product: 'lifetime', purchaseOption: 'buy', tag: 'sale' }, 'buy sale'],
      [{ product: 'lifetime', plan: 'buy' }, 'buy null'],
      [
        {},
        'ambiguous-offer: Several offers of premium fit: monthly, yearly, prepaid, three-days, student.',
      ],
      [
        { trial: 'prefer' },
        'ambiguous-offer: Several offers of premium fit: monthly:free-trial, monthly:intro.',
      ],
      [
        { product: 'basic', trial: 'require' },
        'no-offer: No offer of basic fits. This account can buy: monthly, yearly.',
      ],
      [{ tag: 'trial', trial: 'avoid' }, 'no-offer'],
      [{ product: 'nothing' }, 'no-product: nothing: Play has no active product'],
    ]) {
      expect(await choose(item), JSON.stringify(item)).toContain(expected);
    }
    expect(store.callsTo('launch')).toEqual([]);
  });

  test('replaces in every mode, with the right number in each of the two sets', async () => {
    const { buy, store, account, sandbox } = await greetApp();
    const replace = async (item, rest) => {
      const oldToken = account.buy({ productId: 'basic', acknowledged: true });
      const { purchase } = await buy({
        items: [{ product: 'premium', basePlan: 'monthly', ...item }],
        oldToken,
        ...rest,
      });
      expect(sandbox.purchase(oldToken).state).toBe('expired');
      sandbox.trigger('chargeback', purchase.token);
      return store.callsTo('launch').at(-1);
    };
    for (const [mode, perItem, whole] of [
      ['with-time-proration', 1, 1],
      ['charge-prorated-price', 2, 2],
      ['without-proration', 3, 3],
      ['charge-full-price', 4, 5],
      ['deferred', 5, 6],
    ]) {
      const [item] = (await replace({ mode }, {})).productDetailsParamsList;
      expect(item.subscriptionProductReplacementParams).toEqual({
        oldProductId: 'basic',
        replacementMode: perItem,
      });
      const { subscriptionUpdateParams } = await replace({}, { subscriptionMode: mode });
      expect(subscriptionUpdateParams.subscriptionReplacementMode).toBe(whole);
    }
    const items = [{ product: 'basic', mode: 'keep-existing' }, { product: 'addon_sport' }];
    expect((await replace({}, { items })).productDetailsParamsList[0]).toEqual({
      productDetails: 'basic',
      subscriptionProductReplacementParams: { oldProductId: 'basic', replacementMode: 6 },
    });
    expect(await buy({ items, oldToken: 'other' })).toMatchObject({ code: 'not-owned' });
  });

  test('ties each result to its request, however often and late Play calls back', async () => {
    const { send, buy, store, account, sandbox, events, heard } = await greetApp();
    store.doubled = true;
    store.listingsUntilPaid = Infinity;
    store.wallet.method = SLOW;
    const slow = await buy(COINS);
    expect(slow.purchase).toMatchObject({ state: 'pending', orderId: null });
    expect(await send('consume', { token: slow.purchase.token })).toMatchObject({
      code: 'pending',
    });

    // While another sheet is open, the slow card clears and a code is redeemed in the Play Store.
    const second = send('buy', { items: [{ product: 'coins_500' }] });
    await once(store, 'window');
    expect(await send('buy', COINS)).toMatchObject({ code: 'busy' });
    sandbox.trigger('pay', slow.purchase.token);
    store.announce(slow.purchase.token);
    store.announce(account.buy({ productId: 'lifetime', promo: true }));
    await until(() => events('purchase').length === 2);
    store.window.onBack();
    expect(await second).toMatchObject({ response: 'USER_CANCELED', purchase: null });

    // The echo of that cancellation, and of a launch that failed, must not end the next flow.
    store.faults = { launch: [BILLING_UNAVAILABLE] };
    expect(await send('buy', COINS)).toMatchObject({ response: 'BILLING_UNAVAILABLE' });
    const late = send('buy', { items: [{ product: 'coins_500' }], waitMs: 1 });
    expect(await late).toMatchObject({ code: 'unanswered' });
    store.press('1-tap buy');
    await until(() => events('purchase').length === 3);
    await send('country');

    expect(
      events('purchase').map(({ id, details }) => [id, details.productIds[0], details.state]),
    ).toEqual([
      [1, 'coins_100', 'purchased'],
      [null, 'lifetime', 'purchased'],
      [late.id, 'coins_500', 'pending'],
    ]);
    const replies = heard.filter(({ event }) => !event).map(({ id }) => id);
    expect(replies).toEqual([...new Set(replies)]);
  });

  test('a top-up that awaits payment comes back on the old purchase, with its new token', async () => {
    const { buy, store, account, sandbox, events } = await greetApp();
    const oldToken = account.buy({ productId: 'premium', planId: 'prepaid', acknowledged: true });
    store.wallet.method = SLOW;
    const item = { product: 'premium', basePlan: 'prepaid', mode: 'charge-full-price' };
    const { purchase } = await buy({ items: [item], oldToken });
    const token = account.tokens[1];
    expect(purchase).toMatchObject({ token: oldToken, pendingUpdate: { token } });
    sandbox.trigger('pay', token);
    store.announce(token);
    await until(() => events('purchase').length);
    expect(events('purchase')).toMatchObject([{ id: 1, details: { token, state: 'purchased' } }]);
  });

  test('opens no window of Play until its own is in front', async () => {
    const { send, store } = await greetApp();
    store.locked = true;
    store.push('pause');
    await send('country');
    expect((await send('messages', {}, { timeoutMs: 400 })).code).toMatch(/screen-hidden|timeout/);
    expect(store.callsTo('messages')).toEqual([]);
    store.locked = false;
    expect(await send('messages')).toMatchObject({ response: 'OK' });
  });

  test('finds out what happened when an error hides a success', async () => {
    const { send, buy, store, sandbox } = await greetApp();
    store.faults = {
      result: ['error-after'],
      acknowledge: [NETWORK_ERROR],
      consume: ['error-after'],
    };
    const ids = { accountId: 'user-1', profileId: 'kid' };
    const { response, purchase } = await buy({ ...COINS, ...ids, personalized: true });
    expect({ response, purchase }).toMatchObject({ response: 'OK', purchase: ids });
    expect(store.callsTo('launch')).toMatchObject([{ offerPersonalized: true }]);

    const { token } = purchase;
    expect(await send('acknowledge', { token })).toMatchObject({ response: 'OK', attempts: 2 });
    expect(await send('acknowledge', { token })).toMatchObject({ alreadyDone: true, attempts: 0 });
    expect(await send('consume', { token })).toMatchObject({ response: 'OK', attempts: 2 });
    expect(sandbox.purchase(token).state).toBe('consumed');
    expect(await send('consume', { token })).toMatchObject({
      response: 'ITEM_NOT_OWNED',
      attempts: 1,
    });
  });

  test('lists suspended subscriptions where Play can, and shows its message about them', async () => {
    const { send, store, account, sandbox } = await greetApp();
    expect(await send('messages')).toMatchObject({ response: 'OK', subscriptionUpdated: false });
    const token = account.buy({ productId: 'basic', tester: false, acknowledged: true });
    sandbox.trigger('decline-card', token);
    sandbox.advance(40 * DAY);
    expect(await send('purchases')).toMatchObject({
      includesSuspended: true,
      purchases: [{ token, kind: 'subscription', suspended: true }],
    });
    expect(await send('consume', { token })).toMatchObject({
      message: 'A subscription cannot be consumed.',
    });

    store.unsupported = ['nnn'];
    expect(await send('purchases')).toMatchObject({ includesSuspended: false, purchases: [] });
    expect((await send('features')).features).toMatchObject({
      subscriptions: true,
      'suspended-subscriptions': false,
    });

    store.once('window', () => store.press('Fix'));
    expect(await send('messages')).toMatchObject({ subscriptionUpdated: true, token });
    expect(store.callsTo('messages')[0]).toEqual({ inAppMessageCategoryToShow: 2 });
  });

  test('hands back a token under each programme, with one client at a time', async () => {
    const { send, store } = await greetApp();
    const link = { url: 'https://example.com/pay' };
    const TOKEN = { response: 'OK', token: expect.stringMatching(/^.{60}/) };
    const under = async (billing, op, params, press?) => {
      await send('connect', { billing });
      if (press)
        store.once('window', () => (press === 'Back' ? store.window.onBack() : store.press(press)));
      return send(op, params);
    };
    expect(await under('play', 'external-token', {})).toMatchObject({ code: 'bad-request' });
    expect(await under('alternative-only', 'external-token', {}, 'Back')).toMatchObject({
      response: 'USER_CANCELED',
    });
    expect(store.callsTo('externalToken')).toEqual([]);
    expect(await under('alternative-only', 'external-token', {}, 'Continue')).toMatchObject(TOKEN);
    expect(await under('external-offer', 'external-token', { link }, 'Continue')).toMatchObject(
      TOKEN,
    );
    const download = { link: { ...link, appDownload: true, open: true } };
    expect(
      await under('external-content-link', 'external-token', download, 'Continue'),
    ).toMatchObject(TOKEN);
    expect(store.callsTo('externalLink')).toEqual([
      { billingProgram: 3, linkUri: link.url, linkType: 1, launchMode: 2 },
      { billingProgram: 1, linkUri: link.url, linkType: 2, launchMode: 1 },
    ]);
    expect(await under('external-payments', 'external-token', {})).toMatchObject(TOKEN);
    expect(
      (await under('external-payments', 'buy', { ...COINS, link }, 'Example')).external,
    ).toMatchObject(link);
    const change = { items: [{ product: 'basic', basePlan: 'yearly' }], oldExternalId: 'sale-1' };
    expect((await under('user-choice', 'buy', change, 'Example')).external).toMatchObject({
      token: TOKEN.token,
      productIds: ['basic'],
      originalId: 'sale-1',
    });

    store.faults = { externalAvailable: [BILLING_UNAVAILABLE] };
    expect(await under('external-offer', 'external-token', {})).toMatchObject({
      response: 'BILLING_UNAVAILABLE',
    });
    expect(store.callsTo('close')).toHaveLength(store.callsTo('connect').length - 1);
  });
});

import { expect, test } from 'vitest';
import { useRig } from './rig.js';
import { DECLINES, REAL_CARD } from './stand-in/play-store.js';
import { describeWith } from './stand-in/tools.js';

describeWith(['adb', 'aapt2', 'jdk'], 'single steps on a device', () => {
  const rig = useRig();

  test('products shows offers in words, and why one is missing', async () => {
    const { run, store } = await rig({ features: '' });
    store.productNames.lifetime = 'Life\u001b[2Jtime ☃';
    const ran = await run(['device', 'products', 'premium', 'lifetime', "no'such; reboot"], {
      terminal: true,
    });
    expect(ran.stdout).toMatchInlineSnapshot(`
      "premium  Premium (subscription)
        monthly:free-trial  free for 7 days, then 4.99 USD every month [trial]
        monthly:intro       free for 7 days, then 0.99 USD for 1 month, then 4.99 USD
                            every month [welcome]
        monthly             4.99 USD every month
        yearly              49.99 USD every year
        prepaid             5.99 USD for 1 month
        three-days          0.99 USD for 3 days
        student             2.99 USD every month

      lifetime  Life\\u001b[2Jtime ☃ (one-time)
        buy:sale  59.99 USD [sale]
        buy       99.99 USD

      no'such; reboot
        This is not a valid product id.
      "
    `);
    expect(ran.code).toBe(9);

    const all = await run('device products --json');
    expect(all.results().map(({ productId }) => productId)).toContain('addon_sport');
    expect(all.result().offers[0].phases[0].price).toEqual({
      amount: '0.00',
      currency: 'USD',
      micros: '0',
    });
  });

  test('buy shows the real offer first, and needs a yes', async () => {
    const { run, store } = await rig();
    const line = 'device buy premium:monthly --tag welcome';
    const summary =
      'Buy premium (monthly:intro: free for 7 days, then 0.99 USD for 1 month, then 4.99 USD every month).';
    expect((await run(`${line} --dry-run --json`)).result()).toMatchObject({
      outcome: 'planned',
      summary,
    });
    expect(await run(line)).toMatchObject({ code: 2, text: expect.stringContaining('Add --yes') });
    expect(await run(line, { answers: [false] })).toMatchObject({
      code: 5,
      text: expect.stringContaining(summary),
    });
    expect(store.callsTo('launch')).toEqual([]);
  });

  test('buy, list, acknowledge and change plans, naming purchases by product or order', async () => {
    const { run, sandbox } = await rig();
    const bought = (
      await run('device buy basic:monthly --add-on addon_sport --account-id u1 --yes --json')
    ).result();
    expect(bought).toMatchObject({
      outcome: 'done',
      purchase: { productIds: ['basic', 'addon_sport'], accountId: 'u1' },
    });
    expect(bought.warnings[0]).toContain('playbill device acknowledge basic');
    const { token, orderId } = bought.purchase;
    expect((await run('device purchases --json')).results()).toMatchObject([
      { token, kind: 'subscription', acknowledged: false },
    ]);

    const acknowledged = await run(`device ack ${orderId}..3 ${token} lifetime --yes --json`);
    expect(acknowledged.results().map(({ outcome }) => outcome)).toEqual(['done', 'failed']);
    expect([acknowledged.code, sandbox.purchase(token).acknowledged]).toEqual([9, true]);

    const changed = await run(
      'device buy premium --base-plan yearly --replaces basic --mode charge-full-price --legacy-replacement --yes',
    );
    expect(changed.text).toContain('in place of basic and addon_sport (charge-full-price).');
    expect(changed.text).toContain('Done: Bought premium (yearly: 49.99 USD every year).');
    expect(sandbox.purchase(token).state).toBe('expired');
  });

  test('consume refuses what cannot be consumed, and admits when it cannot tell', async () => {
    const { run, account, store, sandbox } = await rig();
    const coins = account.buy({ productId: 'coins_100' });
    account.buy({ productId: 'coins_500', pending: true });
    account.buy({ productId: 'basic' });
    account.buy({ productId: 'lifetime' });
    store.faults.consume = [undefined, 12, 12, 12, 12];
    const ran = await run('device consume coins_100 coins_500 basic lifetime --yes --json');
    expect(ran.results().map(({ outcome }) => outcome)).toEqual([
      'done',
      'refused',
      'refused',
      'unknown',
    ]);
    expect([ran.code, sandbox.purchase(coins).state]).toEqual([7, 'consumed']);
  });

  test('a network error after the tap, which nothing can settle, is not called a failure', async () => {
    const { run, store } = await rig();
    store.once(
      'paid',
      () => (store.faults = { result: ['error-after'], purchases: [12, 12, 12, 12] }),
    );
    const ran = await run('device buy coins_100 --yes --json');
    expect([ran.code, ran.result().outcome]).toEqual([7, 'unknown']);
  });

  test('a decline is named and explained', async () => {
    const { run, store, android } = await rig();
    store.wallet.method = DECLINES;
    const ran = await run('device buy coins_100 --card declines --yes');
    expect(ran.code).toBe(5);
    expect(ran.text).toContain('too little money. Play showed: "Declined by always denied');
    expect(ran.text).toContain('Google: PAYMENT_DECLINED_DUE_TO_INSUFFICIENT_FUNDS');
    expect(android.taps).toEqual(['1-tap buy']);
  });

  test('with a real card on the sheet it taps nothing, and presses Back', async () => {
    const { run, store, android } = await rig();
    store.wallet.method = REAL_CARD;
    // Not even when the seller has named the product after a test card.
    store.productNames.coins_100 = 'Test card, always approves';
    const ran = await run('device buy coins_100 --yes --json');
    expect(ran.code).toBe(5);
    expect(ran.result().error.details[0]).toContain(REAL_CARD);
    expect([android.taps, store.realCharges, store.window]).toEqual([[], 0, null]);
  });

  test('a locked phone, and a companion that is missing or will not start, are told apart', async () => {
    const { run, store, android } = await rig();
    store.locked = true;
    expect(await run('device buy coins_100 --yes')).toMatchObject({
      code: 6,
      text: expect.stringContaining('is locked'),
    });
    android.overrides.am = () =>
      'INSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n';
    expect(await run('device purchases')).toMatchObject({
      code: 6,
      text: expect.stringContaining('did not start: Process crashed.'),
    });
    android.apps.delete('com.example.app');
    expect(await run('device purchases')).toMatchObject({
      code: 4,
      text: expect.stringContaining('playbill device install'),
    });
  });

  test('mistakes and read-only profiles are caught before the phone is touched', async () => {
    const { run, android, file } = await rig();
    for (const flags of [
      '--mode deferred',
      '--replaces basic',
      '--profile-id p',
      '--account-id a@b.c',
      '--user-choice',
      '--add-on premium',
      '--base-plan yearly',
    ]) {
      expect((await run(`device buy premium:monthly ${flags} --yes`)).code, flags).toBe(2);
    }
    file(
      'settings.json',
      JSON.stringify({ version: 1, profiles: { support: { guards: { readOnly: true } } } }),
    );
    for (const command of [
      'buy coins_100',
      'consume coins_100',
      'smoke cancelled --set consumable=coins_100',
    ]) {
      expect((await run(`device ${command} --profile support --yes`)).text).toContain('read-only');
    }
    expect(android.commands).toEqual([]);
  });
});

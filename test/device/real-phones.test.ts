import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useRig } from './rig.js';
import { SECURE_FOLDER } from './stand-in/android.js';
import { APPROVES, REAL_CARD } from './stand-in/play-store.js';
import { describeWith } from './stand-in/tools.js';

const BUY = 'device buy coins_100 --yes';
const WARNING = 'costs real money';
const checkNamed = (ran, name) => ran.results().find(({ check }) => check === name);

describeWith(['adb', 'aapt2', 'jdk'], 'the phones that people own', () => {
  const rig = useRig();

  test.each(['Kaufen', 'Slide to buy', 'unreadable'])(
    '--manual warns of a real card on a sheet that is: %s',
    async (button) => {
      const { run, store, android } = await rig();
      store.wallet.method = REAL_CARD;
      store.payButton = button;
      if (button === 'unreadable') android.overrides.uiautomator = () => 'Killed\n';
      const onOutput = (text) => text.includes(WARNING) && store.window.onBack();
      const ran = await run(`${BUY} --manual`, { onOutput });
      expect([ran.text.includes(WARNING), android.taps, store.realCharges]).toEqual([true, [], 0]);
    },
  );

  test('--manual is quiet about a test card, until the person changes it', async () => {
    const { run, store, android } = await rig();
    let dumps = 0;
    let dumpsAtWarning;
    android.overrides.uiautomator = () => {
      if (++dumps === 5) [APPROVES, REAL_CARD].forEach((row) => store.press(row));
    };
    const onOutput = (text) => {
      if (!text.includes(WARNING)) return;
      dumpsAtWarning = dumps;
      store.window.onBack();
    };
    await run(`${BUY} --manual`, { onOutput });
    expect(dumpsAtWarning).toBe(6);
  });

  test('beside a stand-in server, it says that the phone is real and buys only with --real-play', async () => {
    const { runAsTyped, store, home } = await rig();
    const smoke = 'device smoke cancelled --set consumable=coins_100 --yes';
    for (const line of [BUY, smoke]) {
      expect(await runAsTyped(line)).toMatchObject({
        code: 5,
        text: expect.stringContaining('add --real-play'),
      });
    }
    expect(store.calls).toEqual([]);
    const { code, text, json } = await runAsTyped(`${smoke} --real-play --json --junit r.xml`);
    expect([code, text]).toEqual([
      0,
      expect.stringContaining('[SANDBOX] Only the server is a rehearsal.'),
    ]);
    expect(text).not.toMatch(/no real money|taken back afterwards/);
    expect(json()).not.toHaveProperty('sandbox');
    expect(readFileSync(join(home, 'r.xml'), 'utf8')).toContain('name="server" value="stand-in"');
  });

  test("Samsung's Secure Folder is not asked about, and a refusal is quoted", async () => {
    const { run, android } = await rig();
    android.hasSecureFolder = true;
    expect((await run('device purchases')).code).toBe(0);
    android.overrides.pm = () => SECURE_FOLDER;
    for (const line of ['device purchases', 'device doctor']) {
      const { text } = await run(line);
      expect(text).toContain('Shell does not have permission to access user 150');
      expect(text).not.toMatch(/starting up|UserController/);
    }
  });

  test('a Xiaomi that denies the window: doctor and buy name the setting, and reads work', async () => {
    const { run, android, store } = await rig();
    android.manufacturer = 'Xiaomi';
    expect(checkNamed(await run('device doctor --json'), 'window').status).toBe('ok');
    store.deniesWindows = true;
    const setting = expect.stringContaining(
      'Display pop-up windows while running in the background',
    );
    expect(checkNamed(await run('device doctor --json --timeout 4'), 'window')).toMatchObject({
      status: 'failed',
      fix: setting,
    });
    expect(await run(`${BUY} --timeout 6`)).toMatchObject({ code: 6, text: setting });
    expect((await run('device purchases')).code).toBe(0);
  });

  test('a Xiaomi that refuses taps: the setting is named, and nothing may have gone through', async () => {
    const { run, android, store } = await rig();
    store.once('window', () => (android.refusesInput = true));
    const setting = expect.stringContaining('USB debugging (Security settings)');
    const atTheSheet = await run(BUY);
    expect(atTheSheet).toMatchObject({ code: 6, text: setting });
    expect(atTheSheet.text).toMatch(/INJECT_EVENTS.*Nothing was bought. The sheet is still open/);
    expect(await run(BUY)).toMatchObject({ code: 6, text: setting });
    expect(store.callsTo('launch')).toHaveLength(1);
    expect(checkNamed(await run('device doctor --json'), 'input')).toMatchObject({
      status: 'failed',
      fix: setting,
    });
    store.once('window', () => store.press('1-tap buy'));
    expect((await run(`${BUY} --manual`)).code).toBe(0);
  });

  test('"Slide to buy" is swiped once, and only for a test card', async () => {
    const { run, android, store } = await rig();
    store.payButton = 'Slide to buy';
    const { purchase } = (await run(`${BUY} --account-id u1 --json`)).result();
    expect(purchase).toMatchObject({ state: 'purchased', accountId: 'u1', profileId: null });
    store.wallet.method = REAL_CARD;
    expect((await run('device buy lifetime --yes')).code).toBe(5);
    expect([android.taps, store.realCharges]).toEqual([['swipe Slide to buy'], 0]);
  });

  test('an Activity that Android destroys and creates again can still buy', async () => {
    const { steps, store } = await rig();
    store.once('paid', () => store.push('destroy'));
    expect(await steps('- device.buy: coins_100\n- device.buy: lifetime')).toMatchObject({
      code: 0,
    });
  });

  test('a link to an app download is opened, as the library demands', async () => {
    const { steps } = await rig();
    const yaml = (more) =>
      `billing: external-offer\nsteps:\n- device.external-token: { link: { url: "https://example.com", appDownload: true${more} } }`;
    expect(await steps(yaml(''))).toMatchObject({ code: 0 });
    expect(await steps(yaml(', open: false'))).toMatchObject({ code: 2 });
  });
});

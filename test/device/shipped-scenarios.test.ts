import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser } from 'fast-xml-parser';
import { expect, test } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { PACKAGE, useRig } from './rig.js';
import { describeWith } from './stand-in/tools.js';

const COINS = 'consumable=coins_100';
const BASIC = 'subscription=basic basePlan=monthly';

/** Each scenario's inputs, the writes that reach Google from the computer, and what is tapped. */
const SHIPPED = {
  connection: ['', [], []],
  catalogue: ['', [], []],
  consumable: [COINS, ['consume'], ['1-tap buy', '1-tap buy']],
  'non-consumable': ['nonConsumable=lifetime', ['refund'], ['1-tap buy', '1-tap buy']],
  subscription: [BASIC, ['acknowledge', 'cancel', 'revoke'], ['Subscribe']],
  upgrade: [`${BASIC} upgrade=premium upgradePlan=yearly`, ['revoke'], ['Subscribe', 'Subscribe']],
  'add-ons': [`${BASIC} addOn=addon_sport addOnPlan=monthly`, ['revoke', 'revoke'], ['Subscribe']],
  prepaid: ['prepaid=premium prepaidPlan=prepaid', ['revoke'], ['Subscribe']],
  'alternative-billing': ['', ['external-report'], ['Continue']],
  'external-offer': ['url=https://example.com/offer', ['external-report'], ['Continue']],
  'user-choice': [BASIC, ['external-report'], []],
  cancelled: [COINS, [], []],
  declined: [COINS, [], ['Test card, always approves', 'Test card, always declines', '1-tap buy']],
  pending: [
    COINS,
    [],
    ['Test card, always approves', 'Slow test card, approves after a few minutes', '1-tap buy'],
  ],
};

const VARIES =
  /^(durationMs|purchasedAt|originalJson|signature|operationId|simulated|request|.*(Time|At|By|Until))$/;

/** A result without what differs from run to run, and without the server's own steps. */
function comparable({ steps, cleanUp }) {
  const onDevice = steps.filter(({ step }) => step.startsWith('device.'));
  const text = JSON.stringify([onDevice, cleanUp.map(({ outcome }) => outcome)], (key, value) =>
    VARIES.test(key) ? undefined : key === 'token' && value ? 'TOKEN' : value,
  );
  return JSON.parse(text.replace(/GPA[\d.-]+/g, 'ORDER').replace(/playbill-[\da-f]{16}/g, 'RUN'));
}

describeWith(['adb', 'aapt2', 'jdk'], 'the shipped scenarios', () => {
  const rig = useRig();

  test('are all run here', () => {
    const names = readdirSync(join(ROOT, 'scenarios')).map((file) => file.replace('.yaml', ''));
    expect(names.sort()).toEqual(Object.keys(SHIPPED).sort());
  });

  test.each(Object.entries(SHIPPED))(
    '%s, alike on the companion and the simulated phone',
    async (name, [inputs, actions, taps]) => {
      const { run, android, store, account, writes } = await rig();
      const sets = inputs
        .split(' ')
        .filter(Boolean)
        .flatMap((input) => ['--set', input]);
      if (name === 'user-choice') store.once('window', () => store.press('Example'));
      const manual = name === 'user-choice' ? ['--manual'] : [];
      const ran = await run(['device', 'smoke', name, ...sets, ...manual, '--yes', '--json']);
      expect(ran.result()).toMatchObject({ name, status: 'passed', error: null });
      expect(ran.code).toBe(0);
      expect(android.taps).toEqual(taps);
      expect(store.realCharges).toBe(0);
      expect([...account.owned('inapp', true), ...account.owned('subs', true)]).toEqual([]);

      const ledger = (await run('ledger list --json')).results().reverse();
      expect(ledger.map(({ action }) => action)).toEqual(actions);
      expect(writes()).toHaveLength(actions.length);
      for (const { reason } of ledger) expect(reason).toContain(`device smoke: ${name}`);

      for (const token of account.tokens) {
        expect(android.log.join() + android.app.screenText + android.commands.join()).not.toContain(
          token,
        );
      }
      expect(android.files.size).toBe(0);

      const simulated = await runCli(
        ['--sandbox', 'device', 'smoke', name, ...sets, ...manual, '--yes', '--json'],
        { env: { PLAYBILL_HOME: scratchFolder() } },
      );
      expect(simulated.result()).toMatchObject({ status: 'passed', simulated: true });
      expect(comparable(simulated.result())).toEqual(comparable(ran.result()));
    },
  );

  test('the companion and the simulated phone choose the same offers, and refuse alike', async () => {
    const { run } = await rig();
    const env = { PLAYBILL_HOME: scratchFolder() };
    for (const line of [
      'products premium lifetime legacy nothing No!',
      ...[
        'premium',
        'premium:monthly --trial prefer',
        'premium:yearly --trial prefer',
        'premium --tag welcome',
        'basic --trial require',
        'legacy',
      ].map((cart) => `buy ${cart} --dry-run`),
    ]) {
      const [real, simulated] = await Promise.all([
        run(`device ${line} --json`),
        runCli(`--sandbox device ${line} --json`, { env }),
      ]);
      expect([simulated.code, simulated.json()], line).toMatchObject([real.code, real.json()]);
    }
  });

  test('by default it installs the companion, buys nothing, asks nothing, and reports', async () => {
    const { run, apk, store, android, writes, home, server, serial } = await rig({
      installed: null,
    });
    const ran = await run(['device', 'smoke', '--apk', apk, '--junit', 'out/smoke.xml'], {
      terminal: true,
    });
    expect(ran.stdout.replace(/ in [\d.]+ s/g, '')).toMatchInlineSnapshot(`
      "connection passed
        ✓ device.connect    connected to Play
        ✓ device.features   all supported
        ✓ device.country    US
        ✓ device.purchases  0 purchases owned

      catalogue passed
        ✓ device.country   US
        ✓ server.catalog   7 products on sale in US
        ✓ device.products  7 products
      "
    `);
    expect(ran.code).toBe(0);
    expect(ran.text).toContain('2 passed.');
    expect(store.callsTo('launch')).toEqual([]);
    expect(writes()).toEqual([]);
    expect(android.app.screenText).toContain('products: OK');
    expect(await android.app.output).toBe('INSTRUMENTATION_CODE: -1\n');
    expect((await server.adb('forward', '--list')).trim()).toBe('');

    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' });
    const { testsuites } = parser.parse(readFileSync(join(home, 'out/smoke.xml'), 'utf8'));
    expect(testsuites).toMatchObject({ tests: '7', failures: '0', errors: '0', skipped: '0' });
    expect(testsuites.testsuite.map(({ name }) => name)).toEqual(['connection', 'catalogue']);
    expect(testsuites.testsuite[0].properties.property).toEqual([
      { name: 'package', value: PACKAGE },
      { name: 'server', value: 'stand-in' },
      { name: 'device', value: serial },
    ]);
  });
});

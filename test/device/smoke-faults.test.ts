import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { systemClock } from '../../src/support/clock.js';
import { until } from '../support/spawn.js';
import { useRig } from './rig.js';
import { SCREENSHOT } from './stand-in/android.js';
import { REAL_CARD } from './stand-in/play-store.js';
import { describeWith } from './stand-in/tools.js';

const BUY = '- device.buy: lifetime\n  as: it\n';
const CONSUMABLE = 'device smoke consumable connection --set consumable=coins_100 --yes --json';

/** The real clock, which gains a minute at each look while playbill would only be waiting. */
function hurriedWhile(holds) {
  let gained = 0;
  return { ...systemClock, now: () => Date.now() + (gained += holds() ? 60_000 : 0) };
}

describeWith(['adb', 'aapt2', 'jdk'], 'a smoke run that goes wrong', () => {
  const rig = useRig();

  test('a failed expectation leaves evidence and a report, and takes back only what it bought', async () => {
    const { steps, account, sandbox, home, android, writes } = await rig();
    const earlier = account.buy({ productId: 'coins_500', acknowledged: true });
    android.log.push(`W BillingClient: consuming ${earlier}`);
    const yaml = `name: a/<b>\nsteps:\n${BUY}- server.verify: $it\n  expect: { acknowledged: true, items.productId: [other] }\n- device.consume: $it`;
    const result = await steps(yaml, '--junit out/report.xml');
    expect(result).toMatchObject({
      code: 8,
      steps: [{ status: 'passed' }, { status: 'failed' }, { status: 'skipped' }],
      error: {
        message: 'Expected acknowledged to be true, but it is false.',
        details: ['Expected items.productId to be other, but it is lifetime.'],
      },
      cleanUp: [{ target: account.tokens[1], outcome: 'undone' }],
      screenshot: join(home, 'out', 'a-b-.png'),
    });
    expect(account.tokens.map((token) => sandbox.purchase(token).state)).toEqual([
      'purchased',
      'refunded',
    ]);
    expect(writes()).toHaveLength(1);
    expect(readFileSync(result.screenshot)).toEqual(SCREENSHOT);
    expect(readFileSync(result.log, 'utf8')).toContain('playbill: buy: OK');
    expect(readFileSync(result.log, 'utf8')).not.toContain(earlier);
    const report = readFileSync(join(home, 'out/report.xml'), 'utf8');
    expect(report).toContain('tests="4" failures="1" errors="0" skipped="1"');
    expect(report).toContain(`[[ATTACHMENT|${result.screenshot}]]`);
  });

  test('a real card on the sheet fails the scenario, photographed before Back', async () => {
    const { run, store, android } = await rig();
    store.wallet.method = REAL_CARD;
    const ran = await run(CONSUMABLE);
    expect([ran.code, ran.json().summary]).toEqual([8, { passed: 1, failed: 1, skipped: 0 }]);
    expect([android.taps, store.realCharges, store.window]).toEqual([[], 0, null]);
    const programs = android.commands.map((words) => words.join(' '));
    expect(programs.indexOf('screencap -p')).toBeLessThan(
      programs.indexOf('input keyevent KEYCODE_BACK'),
    );
  });

  test('a dump that fails never lets an earlier screen stand for this one', async () => {
    const { steps, store, android } = await rig();
    // The first purchase shows a test card. Then the card changes, and uiautomator stops working.
    store.once('paid', () => {
      store.wallet.method = REAL_CARD;
      android.overrides.uiautomator = () => 'ERROR: could not get idle state.\n';
    });
    const clock = hurriedWhile(() => android.overrides.uiautomator && store.window);
    const result = await steps(`${BUY}- device.buy: coins_100`, '', { clock });
    expect(result).toMatchObject({
      code: 6,
      error: {
        message: 'The purchase sheet could not be read from the screen.',
        details: [expect.stringContaining('could not get idle state')],
      },
    });
    expect([android.taps, store.realCharges, store.window]).toEqual([['1-tap buy'], 0, null]);
  });

  test('what a person paid real money for is reported, and never written to', async () => {
    const { run, file, store, writes, android } = await rig();
    store.wallet.method = REAL_CARD;
    const onOutput = (text) => text.includes('costs real money') && store.press('1-tap buy');
    const scenario = file('real.yaml', `steps:\n${BUY}- server.revoke: $it`);
    const ran = await run(`device smoke ${scenario} connection --manual --yes --json`, {
      onOutput,
    });
    expect(ran.result().error.message).toBe('Google says that this is not a test purchase.');
    expect(ran.json().summary).toEqual({ passed: 0, failed: 1, skipped: 1 });
    expect(ran.result().cleanUp).toMatchObject([
      {
        outcome: 'left',
        error: { hint: expect.stringMatching(/playbill refund GPA\S+ --revoke/) },
      },
    ]);
    expect([ran.code, android.taps, writes()]).toEqual([8, [], []]);
  });

  test('a service that keeps disconnecting and answers twice changes nothing', async () => {
    const { run, store, account } = await rig();
    store.doubled = true;
    store.faults = { connect: [2], products: [-1], consume: [-1] };
    store.on('paid', () => store.push('disconnected'));
    const ran = await run(CONSUMABLE);
    expect([ran.code, account.tokens.length, store.callsTo('launch').length]).toEqual([0, 2, 2]);
    expect(store.callsTo('connect').length).toBeGreaterThan(4);
  });

  test('unplugged at the sheet: earlier purchases are still taken back, and the rest is skipped', async () => {
    const { run, file, store, unplug, sandbox, account } = await rig();
    store.once('paid', () => store.once('window', unplug));
    const ran = await run(
      `device smoke ${file('two.yaml', `steps:\n${BUY}- device.buy: coins_100`)} connection --yes --json`,
    );
    expect(ran.results()).toMatchObject([
      {
        error: { message: expect.stringContaining('was disconnected') },
        screenshot: null,
        cleanUp: [{ outcome: 'undone' }],
      },
      { status: 'skipped' },
    ]);
    expect([ran.code, sandbox.purchase(account.tokens[0]).state]).toEqual([6, 'refunded']);
  });

  test('unplugged after the tap: the outcome is unknown, not a failure', async () => {
    const { steps, store, unplug } = await rig();
    store.once('paid', unplug);
    expect(await steps(BUY)).toMatchObject({
      code: 7,
      error: { message: 'The purchase may have gone through.' },
    });
  });

  test('a sheet that hangs after the tap is not tapped again', async () => {
    const { steps, store, android, account } = await rig();
    store.faults.result = ['lost'];
    const clock = hurriedWhile(() => account.tokens.length > 0);
    const result = await steps(BUY, '', { clock: { ...clock, sleep: () => systemClock.sleep(1) } });
    expect([result.code, android.taps]).toEqual([7, ['1-tap buy']]);
  });

  test('a sheet in another language, or one that nobody answers, is closed', async () => {
    const { steps, store, android } = await rig();
    store.payButton = 'Kaufen';
    const sheetWasSeen = () => store.window && android.commands.at(-1)[0] === 'rm';
    const unread = await steps(BUY, '', { clock: hurriedWhile(sheetWasSeen) });
    expect(unread.error).toMatchObject({
      code: 'refused',
      message: expect.stringContaining('shows a test card, but no button that playbill knows'),
      details: [expect.stringContaining('"Kaufen"')],
    });
    expect(readFileSync(unread.windowDump, 'utf8')).toMatch(
      /^<\?xml.*text="Kaufen".*<\/hierarchy>$/,
    );
    const unattended = await steps(BUY, '--manual', { clock: hurriedWhile(sheetWasSeen) });
    expect(unattended.error.message).toBe('Nobody answered the sheet.');
    expect([android.taps, store.window]).toEqual([[], null]);
  });

  test('a password prompt is closed, and a pending purchase is left to Google', async () => {
    const { steps, store, writes } = await rig();
    store.asksPassword = true;
    const yaml = '- device.buy: { product: coins_100, card: slow-approves }';
    expect(await steps(yaml)).toMatchObject({
      code: 8,
      error: { message: expect.stringContaining('password') },
    });
    store.asksPassword = false;
    expect(await steps(yaml)).toMatchObject({
      code: 0,
      cleanUp: [{ outcome: 'left', error: null }],
    });
    expect([store.window, writes()]).toEqual([null, []]);
  });

  test('a companion that crashes is named as the cause', async () => {
    const { steps, store, android } = await rig();
    store.faults.config = ['silence'];
    const running = steps('- device.country');
    await until(() => store.callsTo('config').length);
    android.app.kill();
    expect(await running).toMatchObject({
      code: 6,
      error: { message: 'The companion stopped: Process crashed.' },
    });
  });

  test('Ctrl-C closes the sheet and cleans up', async () => {
    const { run, file, store, sandbox, account, android, home } = await rig();
    const interruption = new AbortController();
    store.once('paid', () => store.once('window', () => interruption.abort()));
    const line = `device smoke ${file('two.yaml', `steps:\n${BUY}- device.buy: coins_100`)} connection --yes --json --junit r.xml`;
    const ran = await run(line, { signal: interruption.signal });
    expect(ran.results()).toMatchObject([
      { error: { code: 'interrupted' }, cleanUp: [{ outcome: 'undone' }] },
      { status: 'skipped' },
    ]);
    expect([ran.code, store.window, android.taps.length]).toEqual([130, null, 1]);
    expect(account.tokens.map((token) => sandbox.purchase(token).state)).toEqual(['refunded']);
    expect(readFileSync(join(home, 'r.xml'), 'utf8')).toContain('type="interrupted"');
  });

  test('so does a signal to the real process', async () => {
    const { spawn, file, sandbox, account, android } = await rig();
    const { child, finished } = spawn(
      `device smoke ${file('slow.yaml', `steps:\n${BUY}- device.acknowledge: $it\n- wait: 1h`)} --yes`,
    );
    await until(
      () => android.log.includes('I playbill: acknowledge: OK') || child.exitCode !== null,
    );
    child.kill('SIGINT');
    expect((await finished).code).toBe(130);
    expect(sandbox.purchase(account.tokens[0]).state).toBe('refunded');
  });

  test('nothing is bought without a yes, or when it could not be taken back', async () => {
    const { run, sandbox, store, home, file } = await rig();
    file('old.xml', '<testsuites failures="0"/>');
    expect((await run(CONSUMABLE.replace('--yes', '--junit old.xml'))).code).toBe(2);
    expect(readFileSync(join(home, 'old.xml'), 'utf8')).toContain('failures="2"');
    sandbox.addFault({ kind: 'permission', count: Infinity });
    expect((await run(CONSUMABLE)).code).toBe(3);
    expect(store.calls).toEqual([]);
  });

  test('a refund whose reply is lost is sent once', async () => {
    const { steps, sandbox, writes } = await rig();
    sandbox.addFault({ kind: 'apply-then-drop' });
    const result = await steps(`${BUY}- server.refund: { purchase: $it, revoke: true }`);
    expect(result).toMatchObject({ code: 0, cleanUp: [{ outcome: 'gone' }] });
    expect(writes()).toHaveLength(1);
  });

  test("a scenario cannot be pointed at someone else's purchase", async () => {
    const { steps, account, writes } = await rig();
    const token = account.buy({ productId: 'basic' });
    const result = await steps(`- server.revoke: { purchase: { purchase: { token: ${token} } } }`);
    expect(result.error.message).toBe('A scenario may change only what it has made itself.');
    expect(writes()).toEqual([]);
  });

  test('a reported amount is refunded if it was a test, and flagged if not', async () => {
    const { steps, account, writes } = await rig();
    const yaml = `billing: external-payments\nsteps:\n- device.external-token:\n  as: got\n- server.report: { id: $run, token: $got.token, type: one-time, currency: EUR, gross: 11.90, taxRate: 19%, region: DE }`;
    expect(await steps(yaml)).toMatchObject({ code: 0, cleanUp: [{ outcome: 'undone' }] });
    expect(
      writes().map(({ body }) => body.originalTaxAmount?.priceMicros ?? body.fullRefund),
    ).toEqual(['1900000', {}]);
    account.isTester = false;
    expect(await steps(yaml)).toMatchObject({
      code: 8,
      cleanUp: [{ outcome: 'left', error: { hint: expect.stringContaining('external refund') } }],
    });
    expect(writes()).toHaveLength(3);
  });
});

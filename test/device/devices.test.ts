import { join } from 'node:path';
import { expect, test } from 'vitest';
import { OWN_APP, PACKAGE, useRig } from './rig.js';
import { writeProgram } from './stand-in/toolchain.js';
import { describeWith } from './stand-in/tools.js';

const statuses = (ran) =>
  Object.fromEntries(ran.results().map(({ check, status }) => [check, status]));

describeWith(['adb', 'aapt2', 'jdk'], 'finding a device', () => {
  const rig = useRig();

  test('list shows each device, and what keeps it from being used', async () => {
    const { run, plugIn, serial } = await rig();
    const [locked, offline] = [
      await plugIn({ state: 'unauthorized' }),
      await plugIn({ state: 'offline' }),
    ];
    const listed = Object.fromEntries(
      (await run('device list --json')).results().map((each) => [each.serial, each]),
    );
    expect(listed).toMatchObject({
      [serial]: { state: 'device', ready: true, model: 'Stand In', hint: null },
      [locked.serial]: {
        state: 'unauthorized',
        ready: false,
        hint: expect.stringContaining('Allow USB debugging'),
      },
      [offline.serial]: { state: 'offline', ready: false },
    });
    const table = (await run('device list', { terminal: true })).stdout;
    expect(Math.max(...table.split('\n').map((line) => line.length))).toBeLessThanOrEqual(80);

    for (const { serial: unready } of [locked, offline]) {
      const ran = await run(`device smoke --serial ${unready} --json`);
      expect([ran.code, ran.json().error.message]).toEqual([
        6,
        expect.stringContaining('is not ready'),
      ]);
    }
  });

  test('with two devices it must be told which, and --serial beats ANDROID_SERIAL', async () => {
    const { run, plugIn, serial, android } = await rig();
    const other = await plugIn();
    const unsure = await run('device uninstall');
    expect([unsure.code, android.commands]).toEqual([2, []]);
    expect(unsure.text).toContain('Choose one with --serial or ANDROID_SERIAL');

    const env = { ANDROID_SERIAL: other.serial };
    expect((await run('device uninstall --json', { env })).result()).toMatchObject({
      serial: other.serial,
      outcome: 'already-done',
    });
    expect((await run(`device uninstall --json -s ${serial}`, { env })).result()).toMatchObject({
      serial,
      outcome: 'done',
    });
    expect((await run('device uninstall -s nope')).text).toContain(
      'No device "nope" is connected. Name one that is:',
    );
  });

  test('no device, no adb, and an adb that hangs each say so', async () => {
    const { run, server, serial, home } = await rig();
    await server.detach(serial);
    expect(await run('device list')).toMatchObject({ code: 0, stdout: '' });
    expect(await run('device purchases')).toMatchObject({
      code: 6,
      text: expect.stringContaining('No device is connected'),
    });

    const noAdb = await run('device doctor --json', { env: { PATH: '' } });
    expect([noAdb.code, statuses(noAdb)]).toMatchObject([
      8,
      { adb: 'failed', device: 'skipped', app: 'skipped' },
    ]);

    writeProgram(join(home, 'platform-tools/adb'), 'exec sleep 60');
    const hung = await run('device list --timeout 0.1', { env: { ANDROID_HOME: home } });
    expect(hung).toMatchObject({
      code: 6,
      text: expect.stringContaining('adb did not answer in time'),
    });
  });

  test('doctor passes a ready phone', async () => {
    const { run, serial } = await rig();
    const ran = await run('device doctor', { terminal: true });
    expect(ran.code).toBe(0);
    expect(ran.stdout.replace(serial, 'SERIAL').split('\n').slice(1, 7).join('\n'))
      .toMatchInlineSnapshot(`
      "ok       device         Stand In (SERIAL) is connected and authorised
      ok       android        Android 15, API level 35
      ok       play-store     Play Store 48.1.20-31
      ok       screen         The screen is on and unlocked
      ok       app            The companion is installed as com.example.app
      ok       input          adb may touch the screen"
    `);
  });

  test('doctor finds each thing that is wrong, on Android 6 too', async () => {
    const { run, android, store } = await rig({ installed: OWN_APP, features: '' });
    android.apiLevel = 22;
    android.apps.get('com.android.vending').disabled = true;
    store.locked = true;
    const ran = await run('device doctor --json');
    expect(ran.code).toBe(8);
    expect(statuses(ran)).toEqual({
      adb: 'ok',
      device: 'ok',
      android: 'failed',
      'play-store': 'failed',
      screen: 'failed',
      app: 'warning',
      input: 'ok',
      window: 'skipped',
      toolchain: 'warning',
    });
    expect(ran.results().find(({ check }) => check === 'app').message).toBe(
      `Your own ${PACKAGE} is installed (version 4.2.0, from Google Play).`,
    );

    android.apps.delete('com.android.vending');
    expect((await run('device doctor')).text).toContain('There is no Play Store.');
  });

  test('doctor quotes a dump that Android refuses, and does not call the Play Store missing', async () => {
    const { run, android } = await rig();
    android.overrides.dumpsys = () => 'Security policy of this device forbids it\nError: code 13\n';
    const checks = (await run('device doctor --json')).results();
    const quoting = { status: 'warning', message: expect.stringContaining('Error: code 13') };
    expect(checks.filter(({ check }) => /play-store|screen/.test(check))).toMatchObject([
      quoting,
      quoting,
    ]);
  });

  test('--sandbox never reaches a phone', async () => {
    const { run, android, serial } = await rig();
    for (const command of ['install --replace-app', 'uninstall', `purchases --serial ${serial}`]) {
      expect((await run(`--sandbox device ${command} --yes`)).code, command).toBe(2);
    }
    for (const command of ['doctor', 'buy coins_100', 'consume coins_100', 'smoke']) {
      const ran = await run(`--sandbox device ${command} --yes`, {
        env: { ANDROID_SERIAL: serial },
      });
      expect(ran.code, ran.text).toBe(0);
    }
    expect(android.commands).toEqual([]);
  });
});

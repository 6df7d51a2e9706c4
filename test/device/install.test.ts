import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COMPANION, OWN_APP, PACKAGE, useRig } from './rig.js';
import { fakeToolchain } from './stand-in/toolchain.js';
import { describeWith, linkApk, manifestFor } from './stand-in/tools.js';

/** The user's own debug build: Android would let the companion replace it without a word. */
const OWN_DEBUG_BUILD = { versionName: 'playbill-companion', versionCode: 1, signer: 'debug' };

describeWith(['adb', 'aapt2', 'jdk'], 'installing the companion', () => {
  const rig = useRig();

  test('builds if needed, knows when it is there, and uninstalls', async () => {
    const { run, android } = await rig({ installed: null });
    const { env, builds } = fakeToolchain();
    const outcome = async (line) => (await run(`device ${line} --json`, { env })).result().outcome;
    expect([await outcome('install --dry-run'), builds().length]).toEqual(['planned', 0]);
    expect(await outcome('install')).toBe('done');
    expect(android.apps.get(PACKAGE)).toMatchObject({ instrumentation: COMPANION.instrumentation });
    expect(await outcome('install')).toBe('already-done');
    expect(await outcome('install --version-code 7')).toBe('done');
    expect([android.apps.get(PACKAGE).versionCode, builds().length]).toEqual([7, 2]);
    expect([await outcome('uninstall --dry-run'), android.apps.has(PACKAGE)]).toEqual([
      'planned',
      true,
    ]);
    expect([await outcome('uninstall'), android.apps.has(PACKAGE)]).toEqual(['done', false]);
  });

  test.each([
    ['from Google Play', OWN_APP],
    ['signed with the same key', OWN_DEBUG_BUILD],
    ['in a work profile', { ...OWN_DEBUG_BUILD, otherUser: true }],
    [
      'with an instrumentation of its own',
      { ...OWN_DEBUG_BUILD, instrumentation: 'com.example.Runner' },
    ],
  ])("the user's app %s stays, whatever --yes says", async (_, app) => {
    const { run, android, apk } = await rig({ installed: app });
    for (const command of [
      ['install', '--apk', apk],
      ['smoke', '--apk', apk],
      ['uninstall', '--json'],
    ]) {
      expect((await run(['device', ...command, '--yes'])).code).toBe(5);
    }
    expect((await run('device purchases')).text).toContain(`your own ${PACKAGE} is`);
    expect(android.apps.get(PACKAGE)).toBe(app);
  });

  test('a terminal is asked, even with --yes, and told that the data will be lost', async () => {
    const { run, android, apk } = await rig({ installed: OWN_APP });
    const line = ['device', 'install', '--apk', apk, '--yes'];
    const declined = await run(line, { answers: [false] });
    expect([declined.code, declined.questions]).toEqual([
      5,
      ['Remove your app from the device? Its data will be lost.'],
    ]);
    expect(android.apps.get(PACKAGE)).toBe(OWN_APP);
    expect((await run(line, { answers: [true] })).text).toContain(
      'Your own app and its data were removed.',
    );
    expect(android.apps.get(PACKAGE)).toEqual(COMPANION);
  });

  test('--replace-app removes nothing until there is an APK to put in its place', async () => {
    const { run, android, apk } = await rig({ installed: OWN_APP });
    const { env } = fakeToolchain({ build: 'exit 1' });
    expect((await run('device install --replace-app', { env })).text).toContain(
      'Gradle could not build',
    );
    expect(
      (await run(['device', 'install', '--replace-app', '--apk', apk, '--dry-run'])).code,
    ).toBe(0);
    expect(android.apps.get(PACKAGE)).toBe(OWN_APP);
    expect(
      (await run(['device', 'install', '--replace-app', '--apk', apk, '--json'])).result(),
    ).toMatchObject({ before: 'app' });
  });

  test('a signature clash with an earlier companion is settled; with anything else it is asked about', async () => {
    const { run, android, apk } = await rig({ installed: { ...COMPANION, signer: 'a colleague' } });
    const line = ['device', 'install', '--apk', apk];
    expect((await run(line)).code).toBe(0);
    expect(android.apps.get(PACKAGE).signer).toBe('debug');

    const hidden = { ...OWN_DEBUG_BUILD, signer: 'play', otherUser: true };
    android.apps.set(PACKAGE, hidden);
    android.overrides.dumpsys = () => 'Permission Denial\n';
    expect(await run(line)).toMatchObject({
      code: 5,
      text: expect.stringContaining('--replace-app'),
    });
    expect(android.apps.get(PACKAGE)).toBe(hidden);
  });

  test('a phone that will not say what it has is not taken to have nothing', async () => {
    const { run, android, apk } = await rig({ installed: OWN_DEBUG_BUILD });
    android.overrides.pm = android.overrides.dumpsys = () => "Can't find service: package\n";
    expect((await run(['device', 'install', '--apk', apk])).code).toBe(6);
    expect(android.apps.get(PACKAGE)).toBe(OWN_DEBUG_BUILD);
  });

  test("Android's refusal is explained", async () => {
    const { run, android, apk } = await rig({ installed: null });
    android.installFailure = 'INSTALL_FAILED_USER_RESTRICTED';
    expect(await run(['device', 'install', '--apk', apk])).toMatchObject({
      code: 5,
      text: expect.stringContaining('Install via USB'),
    });
  });

  test('only a companion built for this app is installed', async () => {
    const { run, android, home, file, apk } = await rig({ installed: null });
    const stranger = manifestFor(PACKAGE).replace('playbill-companion-for', 'something');
    for (const [path, message] of [
      [
        await linkApk(home, 'com.example.app2'),
        'was built for com.example.app2, not com.example.app',
      ],
      [await linkApk(home, PACKAGE, stranger), "is not playbill's companion"],
      [file('notes.apk', 'hello'), 'is not an APK'],
      [file('cut.apk', readFileSync(apk).subarray(0, 200)), 'is not an APK'],
      ['missing.apk', 'There is no file'],
    ]) {
      expect(await run(['device', 'install', '--apk', path])).toMatchObject({
        code: 2,
        text: expect.stringContaining(message),
      });
    }
    expect(android.commands).toEqual([]);
  });
});

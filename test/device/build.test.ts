import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { buildCompanion } from '../../src/device/app/build.js';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { fakeToolchain, writeProgram } from './stand-in/toolchain.js';
import { describeWith } from './stand-in/tools.js';

function workshop(options?) {
  const tools = fakeToolchain(options);
  const build = (flags = '', env = {}) =>
    runCli(`device build -p org.sample.game ${flags}`, {
      cwd: tools.folder,
      env: { ...tools.env, PLAYBILL_HOME: tools.folder, ...env },
    });
  return { ...tools, build };
}

describeWith(['aapt2'], 'device build', () => {
  test('runs Gradle once for each set of settings, in a copy of the project', async () => {
    const { build, builds } = workshop();
    const first = (await build('--json')).result();
    expect(first).toMatchObject({
      packageName: 'org.sample.game',
      billingVersion: '8.3.0',
      cached: false,
    });
    expect(readdirSync(dirname(first.apk))).toHaveLength(1);
    expect(existsSync(join(ROOT, 'companion/app/build'))).toBe(false);

    // With the APK in the cache, no tool is needed.
    const again = await build('', { JAVA_HOME: '/nowhere' });
    expect([again.code, again.stdout, builds().length]).toEqual([0, `${first.apk}\n`, 1]);

    const other = (await build('--json --version-code 42 --billing-version 9.1.0')).result();
    expect(other.apk).not.toBe(first.apk);
    expect(builds()[1]).toContain('ORG_GRADLE_PROJECT_playbillVersionCode=42\n');
    expect(builds()[1]).toContain('ORG_GRADLE_PROJECT_playbillBillingVersion=9.1.0\n');
    await build('--rebuild');
    await build('--billing-lab');
    expect(builds().map((each) => /BillingLab=(\w+)/.exec(each)[1])).toEqual([
      'false',
      'false',
      'false',
      'true',
    ]);
  });

  test('builds nothing in a dry run', async () => {
    const { build, builds } = workshop();
    const { code, result, json, stderr } = await build('--dry-run --json');
    expect([code, builds(), existsSync(result().apk)]).toEqual([0, [], false]);
    expect(stderr).toContain('nothing was built');
    expect([json().dryRun, result().outcome]).toEqual([true, 'planned']);
    const built = await build('--json');
    expect([built.json().dryRun, built.result().outcome]).toEqual([undefined, 'done']);
    expect((await build('--dry-run --json')).result().outcome).toBe('already-done');
  });

  test('passes every setting that the project reads, passwords by environment, and no Google key', async () => {
    const { build, builds, folder } = workshop();
    writeFileSync(join(folder, 'upload.jks'), 'one');
    const flags = '--keystore upload.jks --key-alias upload --agp-version 8.13.0 --verbose';
    expect((await build(flags)).text).toContain('Set PLAYBILL_KEYSTORE_PASSWORD');
    const env = { PLAYBILL_KEYSTORE_PASSWORD: 'hunter2', PLAYBILL_KEY: '{"private_key":"k"}' };
    const ran = await build(flags, env);
    expect(ran.code).toBe(0);
    expect(ran.text).not.toContain('hunter2');
    expect(ran.text).toContain('The companion is debuggable, and this build carries your key.');
    const [commandLine, ...environment] = builds()[0].split('\n');
    expect(commandLine).toBe('--no-daemon --console=plain :app:assembleDebug');
    expect(environment).toContain('ORG_GRADLE_PROJECT_playbillKeyPassword=hunter2');
    expect(environment.join()).not.toContain('private_key');

    const scripts = ['settings.gradle', 'app/build.gradle'].map((name) =>
      readFileSync(join(ROOT, 'companion', name), 'utf8'),
    );
    const read = scripts.join().match(/(?<=')playbill[A-Z]\w+/g);
    expect(
      builds()[0]
        .match(/(?<=ORG_GRADLE_PROJECT_)\w+/g)
        .sort(),
    ).toEqual(read.sort());

    writeFileSync(join(folder, 'upload.jks'), 'another');
    expect((await build(`${flags} --json`, env)).result().cached).toBe(false);
  });

  test('names everything that is missing at once', async () => {
    const { build } = workshop();
    const ran = await build('', {
      PATH: '',
      JAVA_HOME: '/no/jdk',
      ANDROID_HOME: '',
      GRADLE_HOME: '',
    });
    expect(ran.stderr).toMatchInlineSnapshot(`
      "Error: Building the companion needs a JDK, the Android SDK and Gradle.
        JDK: JAVA_HOME (/no/jdk) has no javac. Install JDK 17 or later, and set JAVA_HOME.
        SDK: none was found. Install Android Studio or sdkmanager, and set ANDROID_HOME.
        Gradle: none was found. Install 8.9 or later, or name your app's gradlew with --gradle.
        Or build it on another computer, then: playbill -p org.sample.game device install --apk FILE
      "
    `);
    expect(ran.code).toBe(2);
  });

  test('names what is too old or incomplete, and finds a Gradle that a wrapper downloaded', async () => {
    const { build, folder } = workshop({ gradleVersion: '4.4.1' });
    const empty = scratchFolder();
    const old = await build('', { ANDROID_HOME: empty });
    expect(old.text).toContain('needs the Android SDK and Gradle.');
    expect(old.text).toContain('lacks android-35');
    expect(old.text).toContain('is version 4.4.1');
    writeProgram(join(empty, 'bin/javac'), 'echo javac 1.8.0_392 >&2');
    expect((await build('', { JAVA_HOME: empty, PATH: '' })).text).toMatch(
      /needs a JDK\. JDK: .*javac is version 8\./,
    );
    expect((await build('--gradle gradlew')).text).toContain('Gradle: there is no file');

    const newer = fakeToolchain();
    const home = join(folder, '.gradle/wrapper/dists/gradle-8.13-bin/5xuhj0/gradle-8.13');
    mkdirSync(home, { recursive: true });
    cpSync(newer.env.GRADLE_HOME, home, { recursive: true });
    expect((await build()).code).toBe(0);
    expect(newer.builds()).toHaveLength(1);
  });

  test("prefers Android Studio's JDK, with a Gradle and a plugin that suit it", async () => {
    const { build, builds, folder, gradle, env } = workshop();
    const studio = join(folder, 'android-studio/jbr');
    writeProgram(join(studio, 'bin/javac'), 'echo javac 25.0.1');
    const onlyStudio = { PATH: '', JAVA_HOME: '', GRADLE_HOME: '' };
    const instruction = 'In Android Studio, choose New Project, Empty Activity';
    expect((await build('', onlyStudio)).text).toContain(`Gradle: none was found. ${instruction}`);
    const tooOld = await build('', { ...onlyStudio, GRADLE_HOME: env.GRADLE_HOME });
    expect(tooOld.text).toContain(
      `is version 8.13, and a build on JDK 25 needs 9.1. ${instruction}`,
    );
    expect(builds()).toEqual([]);

    expect((await build()).text).toMatch(/JDK 21 .* Gradle 8.13 and Android Gradle plugin 8.7.3/);
    cpSync(
      gradle,
      join(folder, '.gradle/wrapper/dists/gradle-9.1.0-bin/9agq/gradle-9.1.0/bin/gradle'),
    );
    const chosen = "JDK 25 (Android Studio's), Gradle 9.1.0 and Android Gradle plugin 9.0.0";
    expect((await build('--rebuild')).text).toContain(chosen);
    expect(builds()[1]).toContain(`JAVA_HOME=${studio}\n`);
    expect(builds()[1]).toContain('playbillAgpVersion=9.0.0\n');
    const doctor = await runCli('device doctor', {
      env: { ...env, PATH: '', PLAYBILL_HOME: folder },
    });
    expect(doctor.text).toContain(`ok toolchain ${chosen}`);
  });

  test('on Windows it builds in a path that is plain ASCII', async () => {
    const { env, folder, gradle, builds } = fakeToolchain();
    cpSync(join(folder, 'jdk/bin/javac'), join(folder, 'jdk/bin/javac.exe'));
    const [cacheFolder, ProgramData] = [join(folder, 'José'), scratchFolder()];
    const context = {
      computer: { platform: 'win32', env: { ...env, TEMP: cacheFolder, ProgramData } },
      sourceFolder: join(ROOT, 'companion'),
      cacheFolder,
      note() {},
      signal: new AbortController().signal,
    };
    const request = { packageName: 'a.b', versionCode: 1, billingVersion: '8.3.0', gradle };
    const { apk } = await buildCompanion(context, request);
    expect(builds()[0]).toContain(`\nPWD=${ProgramData}/playbill-`);
    expect([existsSync(apk), dirname(apk), readdirSync(ProgramData)]).toEqual([
      true,
      cacheFolder,
      [],
    ]);
  });

  test("a failure shows Gradle's cause, keeps its log and caches nothing", async () => {
    const { build, folder } = workshop({
      build: `printf '* What went wrong:\\nCould not resolve billing.\\n* Try:\\nnoise\\n' >&2; exit 1`,
    });
    const ran = await build('--json');
    expect(ran.code).toBe(5);
    expect(ran.json().error.details).toEqual(['Could not resolve billing.']);
    expect(readdirSync(join(folder, 'cache/companion'))).toEqual(['build.log']);
  });

  test.each([
    '--version-code 0',
    '--version-code 2100000001',
    '--billing-version 7.1.1',
    '--billing-version 8.3.0"',
    '--key-alias a',
  ])('refuses %s', async (flags) => {
    const { build, builds } = workshop();
    expect((await build(flags)).code).toBe(2);
    expect(builds()).toEqual([]);
  });
});

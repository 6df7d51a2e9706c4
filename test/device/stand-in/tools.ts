import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, test } from 'vitest';

export const run = promisify(execFile);
export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const JSON_JAR = '/usr/share/java/json-android.jar';
export const FRAMEWORK = '/usr/share/android-framework-res/framework-res.apk';
export const MANIFEST = join(ROOT, 'companion/app/src/main/AndroidManifest.xml');

/** A real one, which .ci/fetch-android-jar gets from Debian. */
export const ANDROID_JAR = process.env.PLAYBILL_TEST_ANDROID_JAR ?? '';

const runs = (program, ...args) => spawnSync(program, args, { timeout: 30_000 }).status === 0;
const TOOLS = {
  adb: () => runs('adb', 'version'),
  aapt2: () => runs('aapt2', 'version') && existsSync(FRAMEWORK),
  'android.jar': () => existsSync(ANDROID_JAR),
  jdk: () => runs('sh', '-c', 'command -v javac') && existsSync(JSON_JAR),
};

/** A suite that is skipped, with a word why, where its tools are missing. In CI that fails it. */
export function describeWith(tools: (keyof typeof TOOLS)[], name, body) {
  const missing = tools.filter((tool) => !TOOLS[tool]());
  if (missing.length === 0) return describe(name, body);
  const why = `${name}: needs ${missing.join(', ')} (see .ci/device-packages.txt)`;
  if (process.env.PLAYBILL_TEST_REQUIRE_TOOLS === '1') {
    return test(name, () => Promise.reject(new Error(why)));
  }
  console.warn(`Skipped ${why}`);
  return describe.skip(why, body);
}

export function filesUnder(folder, ending) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .sort()
    .map((name) => join(folder, name));
}

let compiled;

/** Compiles the stubs and all of the companion, once for each state of their sources. */
export function compileCompanion(): Promise<{ classes: string; classPath: string }> {
  return (compiled ??= (async () => {
    const folders = ['test/device/java', 'companion/app/src'];
    const sources = folders.flatMap((folder) => filesUnder(join(ROOT, folder), '.java'));
    const digest = createHash('sha256');
    for (const source of sources) digest.update(source).update(readFileSync(source));
    const cache = join(ROOT, 'node_modules/.cache/companion');
    const classes = join(cache, digest.digest('hex').slice(0, 16));
    if (!existsSync(classes)) {
      mkdirSync(cache, { recursive: true });
      const draft = mkdtempSync(`${classes}-`);
      // Concatenation is inlined, as Android's build does it.
      const flags = ['--release', '11', '-Xlint:all', '-Werror', '-XDstringConcat=inline'];
      try {
        await run('javac', [
          '-J-XX:TieredStopAtLevel=1',
          ...flags,
          '-cp',
          JSON_JAR,
          '-d',
          draft,
          ...sources,
        ]);
        renameSync(draft, classes);
      } catch (error) {
        // Another test file may have got there first.
        rmSync(draft, { recursive: true, force: true });
        if (!existsSync(classes)) throw error;
      }
    }
    return { classes, classPath: classes + delimiter + JSON_JAR };
  })());
}

/** The manifest as Gradle would hand it to aapt2. */
export function manifestFor(packageName) {
  return readFileSync(MANIFEST, 'utf8')
    .replaceAll('${applicationId}', packageName)
    .replace('<manifest ', `<manifest package="${packageName}" `);
}

/** Links the real manifest into an APK. It has no code: the stand-in runs the classes instead. */
export async function linkApk(folder, packageName, manifest = manifestFor(packageName)) {
  const [source, apk] = [join(folder, 'AndroidManifest.xml'), join(folder, `${packageName}.apk`)];
  writeFileSync(source, manifest);
  const versions = ['--min-sdk-version', '23', '--target-sdk-version', '35', '--version-code', '1'];
  const naming = ['--version-name', 'playbill-companion'];
  await run('aapt2', [
    'link',
    '-I',
    FRAMEWORK,
    '--manifest',
    source,
    '-o',
    apk,
    ...versions,
    ...naming,
  ]);
  return apk;
}

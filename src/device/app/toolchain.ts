import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MINUTE } from '../../support/time/time.js';
import { badInput } from '../../support/errors.js';
import { listOf } from '../../support/words.js';
import { findProgram, homeFolder, kindOf, namedSdk, runProgram } from '../programs.js';
import { searchPath, usualSdk, type Computer } from '../programs.js';

const OLDEST_JDK = 17;
const OLDEST_GRADLE = '8.9';
const PLATFORM = 'android-35';

/** What building the companion takes. `javaHome` is unset when the JDK on PATH will do. */
export interface Toolchain {
  gradle: string;
  sdk: string;
  javaHome: string | undefined;
}

type MissingTool = { lacks: string };

/** Finds the three tools, or says what is wrong with each one that cannot be used. */
export async function findToolchain(
  computer: Computer,
  namedGradle: string | undefined,
  signal: AbortSignal,
): Promise<Toolchain> {
  const jdk = await findJdk(computer, signal);
  const sdk = findSdk(computer);
  const gradle = await findGradle(computer, namedGradle, jdk, signal);
  if (!('lacks' in jdk || 'lacks' in sdk || 'lacks' in gradle))
    return { ...jdk, ...sdk, ...gradle };
  const missing = Object.entries({ 'a JDK': jdk, 'the Android SDK': sdk, Gradle: gradle }).flatMap(
    ([name, found]) => ('lacks' in found ? [{ name, why: found.lacks }] : []),
  );
  throw badInput(
    `Building the companion needs ${listOf(missing.map(({ name }) => name))}.`,
    'Or build it on another computer, then: playbill device install --apk FILE',
    missing.map(({ why }) => why),
  );
}

async function findJdk(
  computer: Computer,
  signal: AbortSignal,
): Promise<Pick<Toolchain, 'javaHome'> | MissingTool> {
  const named = computer.env.JAVA_HOME || undefined;
  const onPath = named ? null : findProgram(computer, 'javac', searchPath(computer));
  const bins = (named ? [named] : studioJdks(computer)).map((home) => join(home, 'bin'));
  const candidates = [onPath, findProgram(computer, 'javac', bins)].filter((path) => path !== null);
  let why = named ? `JAVA_HOME (${named}) has no javac` : 'none was found';
  for (const javac of candidates) {
    const { text } = await runProgram(computer, javac, ['-version'], { timeoutMs: MINUTE, signal });
    const version = /^javac (?:1\.)?(\d+)/m.exec(text)?.[1];
    if (Number(version) >= OLDEST_JDK) {
      return { javaHome: javac === onPath ? undefined : dirname(dirname(javac)) };
    }
    why = version ? `${javac} is version ${version}` : `${javac} does not run`;
  }
  return { lacks: `JDK: ${why}. Install JDK ${OLDEST_JDK} or later, and set JAVA_HOME.` };
}

function studioJdks(computer: Computer): string[] {
  if (computer.platform === 'darwin') {
    return ['/Applications/Android Studio.app/Contents/jbr/Contents/Home'];
  }
  const programs = computer.platform === 'win32' ? computer.env.ProgramFiles : undefined;
  if (programs) return [join(programs, 'Android', 'Android Studio', 'jbr')];
  return [join(homeFolder(computer), 'android-studio', 'jbr'), '/opt/android-studio/jbr'];
}

function findSdk(computer: Computer): Pick<Toolchain, 'sdk'> | MissingTool {
  const named = namedSdk(computer);
  const sdk = named ?? usualSdk(computer);
  // Once its licences are accepted, Gradle downloads the parts of the SDK that it lacks.
  if (kindOf(join(sdk, 'platforms', PLATFORM)) ?? kindOf(join(sdk, 'licenses'))) return { sdk };
  if (kindOf(sdk)) {
    return { lacks: `SDK: ${sdk} lacks ${PLATFORM}. Run sdkmanager "platforms;${PLATFORM}".` };
  }
  const why = named ? `there is no folder ${named}` : 'none was found';
  return { lacks: `SDK: ${why}. Install Android Studio or sdkmanager, and set ANDROID_HOME.` };
}

async function findGradle(
  computer: Computer,
  named: string | undefined,
  jdk: Pick<Toolchain, 'javaHome'> | MissingTool,
  signal: AbortSignal,
): Promise<Pick<Toolchain, 'gradle'> | MissingTool> {
  const { GRADLE_HOME } = computer.env;
  const folders = [GRADLE_HOME && join(GRADLE_HOME, 'bin'), ...searchPath(computer)];
  const found = [folders, downloadedGradles(computer)].map((f) =>
    findProgram(computer, 'gradle', f),
  );
  let why = 'none was found';
  for (const gradle of named ? [named] : found.filter((path) => path !== null)) {
    if (kindOf(gradle) !== 'file') return { lacks: `Gradle: there is no file ${gradle}.` };
    // Without a JDK, Gradle cannot even tell its version.
    if ('lacks' in jdk) return { gradle };
    const options = { timeoutMs: 10 * MINUTE, signal, env: { JAVA_HOME: jdk.javaHome } };
    const { text } = await runProgram(computer, gradle, ['--version'], options);
    const version = /^Gradle (\d+(?:\.\d+)+)/m.exec(text)?.[1];
    if (version && compareVersions(version, OLDEST_GRADLE) >= 0) return { gradle };
    why = version ? `${gradle} is version ${version}` : `${gradle} does not run`;
  }
  const fix = `Install ${OLDEST_GRADLE} or later, or name your app's gradlew with --gradle.`;
  return { lacks: `Gradle: ${why}. ${fix}` };
}

/** What Android Studio and other projects' wrappers have downloaded, newest first. */
function downloadedGradles(computer: Computer): string[] {
  const userHome = computer.env.GRADLE_USER_HOME || join(homeFolder(computer), '.gradle');
  const inside = (folder: string) =>
    kindOf(folder) === 'folder' ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return inside(join(userHome, 'wrapper', 'dists'))
    .flatMap(inside)
    .flatMap(inside)
    .map((home) => join(home, 'bin'))
    .sort((a, b) => compareVersions(b, a));
}

export function compareVersions(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}

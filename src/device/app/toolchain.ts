import { basename, join } from 'node:path';
import { MINUTE } from '../../support/time/time.js';
import { badInput } from '../../support/errors.js';
import { listOf } from '../../support/words.js';
import { printedBy } from '../adb/output.js';
import { findProgram, foldersIn, homeFolder, kindOf, namedSdk, runProgram } from '../programs.js';
import { searchPath, usualSdk, type Computer } from '../programs.js';
import { findJdks, type Jdk } from './jdks.js';
import { compareVersions, oldestGradleFor, pluginFor } from './versions.js';

const PLATFORM = 'android-35';

interface Gradle {
  path: string;
  version: string;
}

/** What building the companion takes, in versions that suit each other. */
export interface Toolchain {
  jdk: Jdk;
  gradle: Gradle;
  plugin: string;
  sdk: string;
}

/** What the command line named. */
export interface ToolChoices {
  gradle?: string | undefined;
  agpVersion?: string | undefined;
}

type MissingTool = { lacks: string };

/** Finds the tools, or says what is wrong with each one that cannot be used. */
export async function findToolchain(
  computer: Computer,
  choices: ToolChoices,
  signal: AbortSignal,
): Promise<Toolchain> {
  const { jdks, lacks } = await findJdks(computer, signal);
  const sdk = findSdk(computer);
  const pair = await pairWithGradle(computer, jdks, choices, signal);
  if (pair && 'jdk' in pair && 'sdk' in sdk) {
    return { ...pair, ...sdk, plugin: choices.agpVersion ?? pluginFor(pair.gradle.version) };
  }
  const tools = {
    'a JDK': jdks.length > 0 ? null : { lacks },
    'the Android SDK': sdk,
    Gradle: pair,
  };
  const missing = Object.entries(tools).flatMap(([name, found]) =>
    found && 'lacks' in found ? [{ name, why: found.lacks }] : [],
  );
  throw badInput(
    `Building the companion needs ${listOf(missing.map(({ name }) => name))}.`,
    'Or build it on another computer, then: playbill device install --apk FILE',
    missing.map(({ why }) => why),
  );
}

/** "JDK 25 (Android Studio's), Gradle 9.1.0 and Android Gradle plugin 9.0.0". */
export function describeToolchain({ jdk, gradle, plugin }: Toolchain): string {
  const whose = jdk.isStudios ? "Android Studio's" : (jdk.home ?? 'on PATH');
  return `JDK ${jdk.version} (${whose}), Gradle ${gradle.version} and Android Gradle plugin ${plugin}`;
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

/** The first JDK that some Gradle suits. `null` if there is a Gradle, but no JDK to try it on. */
async function pairWithGradle(
  computer: Computer,
  jdks: Jdk[],
  { gradle: named, agpVersion }: ToolChoices,
  signal: AbortSignal,
): Promise<Pick<Toolchain, 'jdk' | 'gradle'> | MissingTool | null> {
  if (named && kindOf(named) !== 'file') return { lacks: `Gradle: there is no file ${named}.` };
  const { GRADLE_HOME } = computer.env;
  const folders = [GRADLE_HOME && join(GRADLE_HOME, 'bin'), ...searchPath(computer)];
  const installed = named ?? findProgram(computer, 'gradle', folders);
  const gradles = named ? [] : downloadedGradles(computer);
  const [preferred] = jdks;
  if (!preferred && (installed || gradles.length > 0)) return null;
  let why = 'none was found';
  if (installed) {
    const { version, printed } = await askVersion(computer, installed, jdks, signal);
    if (version) gradles.unshift({ path: installed, version });
    else why = [`${installed} does not run`, ...printedBy('It', printed)].join('. ');
  }
  for (const jdk of jdks) {
    const oldest = oldestGradleFor(jdk.version, agpVersion);
    const gradle = gradles.find(({ version }) => compareVersions(version, oldest) >= 0);
    if (gradle) return { jdk, gradle };
  }
  const oldest = oldestGradleFor(preferred?.version ?? 0, agpVersion);
  const [newest] = gradles.sort((a, b) => compareVersions(b.version, a.version));
  if (newest && preferred) {
    const plugin = agpVersion ? ` with plugin ${agpVersion}` : '';
    why = `${newest.path} is version ${newest.version}, and a build on JDK ${preferred.version}${plugin} needs ${oldest}`;
  }
  const fix = named
    ? 'Name another, or leave out --gradle.'
    : preferred?.isStudios
      ? 'In Android Studio, choose New Project, Empty Activity, and wait for the sync to end. That downloads a Gradle which playbill will find.'
      : `Install ${oldest} or later, or name your app's gradlew with --gradle.`;
  return { lacks: `Gradle: ${why}. ${fix}` };
}

/** An old Gradle may not even start on a new JDK, so each is tried. */
async function askVersion(computer: Computer, gradle: string, jdks: Jdk[], signal: AbortSignal) {
  let printed = '';
  for (const { home } of jdks) {
    // A wrapper first downloads its Gradle.
    const options = { timeoutMs: 10 * MINUTE, signal, env: { JAVA_HOME: home } };
    printed = (await runProgram(computer, gradle, ['--version'], options)).text;
    const version = /^Gradle (\d+(?:\.\d+)+)/m.exec(printed)?.[1];
    if (version) return { version, printed };
  }
  return { version: null, printed };
}

/** What Android Studio and other projects' wrappers have downloaded, newest first. */
function downloadedGradles(computer: Computer): Gradle[] {
  const userHome = computer.env.GRADLE_USER_HOME || join(homeFolder(computer), '.gradle');
  return foldersIn(join(userHome, 'wrapper', 'dists'))
    .flatMap(foldersIn)
    .flatMap(foldersIn)
    .flatMap((home) => {
      const path = findProgram(computer, 'gradle', [join(home, 'bin')]);
      const version = /^gradle-(\d+(?:\.\d+)+)/.exec(basename(home))?.[1];
      return path && version ? [{ path, version }] : [];
    })
    .sort((a, b) => compareVersions(b.version, a.version));
}

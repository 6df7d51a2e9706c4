import { dirname, join } from 'node:path';
import { MINUTE } from '../../support/time/time.js';
import { printedBy } from '../adb/output.js';
import { findProgram, foldersIn, homeFolder, runProgram } from '../programs.js';
import { searchPath, type Computer } from '../programs.js';

const OLDEST_JDK = 17;

export interface Jdk {
  version: number;
  /** Unset for the JDK on PATH, whose javac may be a shim that lies in no JDK's folder. */
  home: string | undefined;
  isStudios: boolean;
}

/** Every usable JDK, Android Studio's first, and what to say if there is none. */
export async function findJdks(
  computer: Computer,
  signal: AbortSignal,
): Promise<{ jdks: Jdk[]; lacks: string }> {
  const named = computer.env.JAVA_HOME || undefined;
  const javacIn = (home: string | undefined) =>
    findProgram(computer, 'javac', [home && join(home, 'bin')]);
  const studios = studioJdks(computer).map(javacIn);
  const onPath = findProgram(computer, 'javac', searchPath(computer));
  const downloaded = foldersIn(join(homeFolder(computer), '.jdks')).map(javacIn);
  const jdks: Jdk[] = [];
  let why = named && !javacIn(named) ? `JAVA_HOME (${named}) has no javac` : undefined;
  for (const javac of new Set([...studios, javacIn(named), onPath, ...downloaded])) {
    if (javac === null) continue;
    const { text } = await runProgram(computer, javac, ['-version'], { timeoutMs: MINUTE, signal });
    const version = Number(/^javac (?:1\.)?(\d+)/m.exec(text)?.[1]);
    const isStudios = studios.includes(javac);
    const hasHome = isStudios || javac !== onPath || javac === javacIn(named);
    if (version >= OLDEST_JDK) {
      jdks.push({ version, home: hasHome ? dirname(dirname(javac)) : undefined, isStudios });
    } else if (version) why ??= `${javac} is version ${version}`;
    else why ??= [`${javac} does not run`, ...printedBy('It', text)].join('. ');
  }
  const fix = `Install JDK ${OLDEST_JDK} or later, and set JAVA_HOME.`;
  return { jdks, lacks: `JDK: ${why ?? 'none was found'}. ${fix}` };
}

function studioJdks(computer: Computer): (string | undefined)[] {
  const { platform, env } = computer;
  const home = homeFolder(computer);
  const installed =
    platform === 'darwin'
      ? ['/', home].map((root) =>
          join(root, 'Applications/Android Studio.app/Contents/jbr/Contents/Home'),
        )
      : platform === 'win32'
        ? [
            env.ProgramFiles && join(env.ProgramFiles, 'Android', 'Android Studio', 'jbr'),
            env.LOCALAPPDATA && join(env.LOCALAPPDATA, 'Programs', 'Android Studio', 'jbr'),
          ]
        : [
            join(home, 'android-studio/jbr'),
            join(home, '.local/share/JetBrains/Toolbox/apps/android-studio/jbr'),
            '/opt/android-studio/jbr',
            '/usr/local/android-studio/jbr',
            '/snap/android-studio/current/jbr',
          ];
  return [env.STUDIO_JDK, ...installed];
}

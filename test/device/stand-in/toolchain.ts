import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../../support/cli.js';
import { FRAMEWORK } from './tools.js';

export function writeProgram(path, script) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return path;
}

/** A script in Gradle's place. It notes its environment, and links the manifest it was given. */
export function fakeToolchain({ gradleVersion = '8.13', build = '' } = {}) {
  const folder = scratchFolder();
  const log = join(folder, 'builds');
  writeFileSync(log, '');
  mkdirSync(join(folder, 'sdk/licenses'), { recursive: true });
  writeProgram(join(folder, 'jdk/bin/javac'), 'echo javac 21.0.4');
  const gradle = writeProgram(
    join(folder, 'gradle/bin/gradle'),
    `[ "$1" = --version ] && echo "Gradle ${gradleVersion}" && exit
    { echo "BUILD $*"; env; } >> '${log}'
    ${build}
    id=$ORG_GRADLE_PROJECT_playbillApplicationId out=app/build/outputs/apk/debug
    mkdir -p $out
    sed "s/\\\${applicationId}/$id/; s/<manifest /&package=\\"$id\\" /" app/src/main/AndroidManifest.xml > merged.xml
    aapt2 link -I ${FRAMEWORK} --manifest merged.xml -o $out/app-debug.apk \\
      --version-code $ORG_GRADLE_PROJECT_playbillVersionCode --version-name $ORG_GRADLE_PROJECT_playbillVersionName`,
  );
  return {
    folder,
    gradle,
    env: {
      PATH: process.env.PATH,
      HOME: folder,
      JAVA_HOME: join(folder, 'jdk'),
      ANDROID_HOME: join(folder, 'sdk'),
      GRADLE_HOME: join(folder, 'gradle'),
    },
    builds: () => readFileSync(log, 'utf8').split('BUILD ').slice(1),
  };
}

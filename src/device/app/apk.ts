import { unzipSync } from 'fflate';
import { MEBIBYTE, readInput } from '../../intake/read-input.js';
import { badInput } from '../../support/errors.js';

const MANIFEST = 'AndroidManifest.xml';
/** Put in the manifest by the companion's build, so that it can be found without decoding it. */
const MARK = /playbill-companion-for:([\w.]{1,255});/;
const BUILD_HINT = 'Give an APK made by playbill device build.';

/** Installing an APK replaces whichever app has its name, so that name is checked first. */
export async function checkCompanionApk(
  path: string,
  packageName: string,
  signal: AbortSignal,
): Promise<void> {
  const bytes = await readInput(path, { bytes: 200 * MEBIBYTE, hint: BUILD_HINT }, signal);
  const manifest = manifestOf(bytes);
  if (!manifest) throw badInput(`${path} is not an APK.`, BUILD_HINT);
  // A compiled manifest keeps its strings in UTF-16 or in UTF-8.
  const builtFor = (MARK.exec(manifest.toString('utf16le')) ?? MARK.exec(manifest.toString()))?.[1];
  if (!builtFor) throw badInput(`${path} is not playbill's companion app.`, BUILD_HINT);
  if (builtFor !== packageName) {
    throw badInput(
      `${path} was built for ${builtFor}, not ${packageName}.`,
      'Build one for this app: playbill device build',
    );
  }
  if (!/\.apk$/i.test(path)) throw badInput(`adb installs only *.apk, not ${path}.`, 'Rename it.');
}

function manifestOf(zip: Buffer): Buffer | null {
  try {
    const { [MANIFEST]: manifest } = unzipSync(zip, {
      filter: ({ name, originalSize }) => name === MANIFEST && originalSize < MEBIBYTE,
    });
    return manifest ? Buffer.from(manifest) : null;
  } catch {
    return null;
  }
}

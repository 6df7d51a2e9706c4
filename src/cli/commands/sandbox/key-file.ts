import { readFileSync, statSync } from 'node:fs';
import { SANDBOX_ACCOUNT } from '../../../sandbox/index.js';
import { badInput, messageOf, PlaybillError } from '../../../support/errors.js';
import { writePrivateFile } from '../../../support/private-files.js';

const LONGEST_KEY = 16 * 1024;

/** The obvious slip is to name the backend's real key, of which there may be no other copy. */
function mayReplace(path: string): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) return true;
  if (!found.isFile() || found.size > LONGEST_KEY) return false;
  return found.size === 0 || readFileSync(path, 'utf8').includes(`"${SANDBOX_ACCOUNT}"`);
}

export function writeKeyFile(path: string, key: object): void {
  try {
    if (!mayReplace(path)) {
      const hint = 'Give --write-key the name of a new file.';
      throw badInput(`${path} exists and is not a sandbox key, so it was left alone.`, hint);
    }
    writePrivateFile(path, `${JSON.stringify(key, null, 2)}\n`);
  } catch (error) {
    if (error instanceof PlaybillError) throw error;
    throw badInput(
      `Cannot write ${path}: ${messageOf(error)}`,
      'Check the path after --write-key.',
    );
  }
}

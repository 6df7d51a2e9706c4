import { existsSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { cutToNothing, isPostgresUrl } from '../../ledger/engine/location.js';
import type { Clock } from '../../support/clock.js';
import { badInput } from '../../support/errors.js';
import { SECOND } from '../../support/time/time.js';
import type { Host } from '../core/host.js';
import { resolvePath } from './paths.js';

type Machine = Pick<Host, 'env' | 'cwd' | 'platform'>;

const KEYWORDS =
  /(^|[\s;'"/\\])(host|hostaddr|server|port|dbname|database|user|password|pwd|service|sslmode)\s*=/i;
/** A mistyped URL, `HOST:PORT/DATABASE` or `USER:PASSWORD@HOST`. */
const ADDRESSES = [
  /:\/\/|^:memory:$/,
  /^\s*['"]?(postgres(ql)?|pg|psql|jdbc|sqlite3?|file)(:|;?\/\/)/i,
  /^[\w.+-]{2,}:(\/|\d{4,5}(\/|$))/,
  /^[^\s/\\]+(:[^\\/].*@|@[\w.-]+[:/])/,
];
const VARIABLE = /\$[{(]|\$[A-Za-z_]|%[A-Za-z_]\w+%|\{\{/;
const URL_FORM = 'postgres://USER@HOST:5432/DATABASE';

/**
 * A postgres:// URL, or an absolute path. A slip must not become a file name, because the team
 * would then share nothing. No error repeats the value, which may hold a password.
 */
export function resolveLedger(machine: Machine, location: string): string {
  const isUrl = isPostgresUrl(location);
  const path = resolvePath(machine, location);
  const isPlainlyPath = isAbsolute(location) || /^\.[\\/]/.test(location);
  if (isPlainlyPath && existsSync(path) && !/(password|pwd)\s*=/i.test(location)) return path;
  if (KEYWORDS.test(location.replace(isUrl ? /\?\S*/ : /^$/, ''))) {
    throw badInput(
      'The ledger is given as keyword=value pairs, which playbill does not read.',
      `Write it as ${URL_FORM}, and put the password in PGPASSWORD.`,
    );
  }
  if (isUrl) return location;
  if (/^[\s'"‘“]+postgres(ql)?:\/\//i.test(location)) {
    throw badInput(
      "The ledger's URL begins with a space or a quotation mark.",
      'Give the URL alone. Some files of variables, such as those of Docker, keep quotation marks.',
    );
  }
  if (ADDRESSES.some((pattern) => pattern.test(location))) {
    throw badInput(
      'The ledger is neither a file nor PostgreSQL.',
      `Give a path, or a URL with two slashes: ${URL_FORM}.`,
    );
  }
  if (VARIABLE.test(location) || /^(undefined|null)$/.test(location)) {
    throw badInput(
      'The ledger is given as a variable that was not expanded.',
      'Give the value itself; playbill expands no variables. To open an existing file with such a name, put ./ before the name.',
    );
  }
  return path;
}

/** Says so if the file is there but empty. A command that is creating it gets a moment. */
export async function emptyFileWarning(location: string, clock: Clock): Promise<string | null> {
  const modifiedAt = emptySince(location);
  if (modifiedAt === null) return null;
  if (clock.now() - modifiedAt < SECOND) await clock.sleep(SECOND / 4);
  if (emptySince(location) === null) return null;
  const { message, fix } = cutToNothing(location);
  return `${message} ${fix}`;
}

export function emptySince(location: string): number | null {
  try {
    const file = isPostgresUrl(location) ? null : statSync(location, { throwIfNoEntry: false });
    return file?.isFile() && file.size === 0 ? file.mtimeMs : null;
  } catch {
    // Opening the ledger explains a path that cannot be used.
    return null;
  }
}

import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Ledger } from '../../ledger/ledger.js';
import { cutToNothing, isPostgresUrl, ledgerName } from '../../ledger/engine/location.js';
import type { LedgerWarning } from '../../ledger/engine/engine.js';
import { whyNoSqlite } from '../../ledger/engine/sqlite.js';
import { MIGRATIONS } from '../../ledger/migrations/index.js';
import type { Clock } from '../../support/clock.js';
import { problem } from '../../support/errors.js';
import { failed, passed, problemWith, warned, type Check } from './check.js';

/** Creates nothing and migrates nothing. */
export async function checkLedger(location: string, clock: Clock): Promise<Check> {
  const name = ledgerName(location);
  if (!isPostgresUrl(location)) {
    const obstacle = whyNoSqlite() ?? whyNotWritable(location);
    if (obstacle) {
      const message = `Cannot use the ledger at ${name}: ${obstacle.cause}.`;
      const hint = `${obstacle.fix} Until then, playbill refuses to change anything at Google.`;
      return failed('ledger', problem('unreachable', message, { hint }));
    }
    if (!existsSync(location))
      return passed(
        'ledger',
        `playbill will create ${name} when it first has something to record.`,
      );
    // Merely opening an empty file would make SQLite write its header.
    if (statSync(location).size === 0) return warningCheck(cutToNothing(name));
  }
  let version = 0;
  const warnings: LedgerWarning[] = [];
  const found = await problemWith(async () => {
    version = await Ledger.probe(location, clock, (warning) => warnings.push(warning));
  });
  if (found) return failed('ledger', found);
  if (warnings[0]) return warningCheck(warnings[0]);
  if (version === MIGRATIONS.length) return passed('ledger', `${name} is ready.`);
  const next = version === 0 ? 'create its tables' : `upgrade it from schema version ${version}`;
  return passed('ledger', `${name} can be opened. Its first use will ${next}.`);
}

function warningCheck({ message, fix }: LedgerWarning): Check {
  return warned('ledger', message, fix);
}

interface Obstacle {
  cause: string;
  fix: string;
}

function whyNotWritable(file: string): Obstacle | null {
  const cause = faultInPath(file);
  return cause ? { cause, fix: 'Correct that, or name another place with --ledger.' } : null;
}

function faultInPath(file: string): string | null {
  let folder = dirname(file);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return `${folder} is not a folder`;
  const exists = existsSync(file);
  if (exists && statSync(file).isDirectory()) return 'it is a folder';
  // SQLite keeps side files next to the ledger, so the folder must be writable too.
  const locked = [folder, ...(exists ? [file] : [])].find((path) => !isWritable(path));
  return locked ? `${locked} is not writable` : null;
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

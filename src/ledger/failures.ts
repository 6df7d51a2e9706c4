import { CommitInDoubt, LEDGER_UNAVAILABLE, PlaybillError } from '../support/errors.js';
import { COMMIT_IN_DOUBT, DatabaseFailure, type Engine } from './engine/engine.js';
import { NEWER_SCHEMA } from './migrations/migrate.js';

/** Turns a failure of the database into an error that names the ledger and the fix. */
export async function withLedgerErrors<T>(
  { name, kind }: Pick<Engine, 'name' | 'kind'>,
  action: () => Promise<T>,
): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
    if (error.code === COMMIT_IN_DOUBT) {
      throw new CommitInDoubt(
        `The ledger at ${name} did not confirm a change, and may or may not have recorded it: ${error.message}.`,
      );
    }
    throw new PlaybillError('unreachable', `Cannot use the ledger at ${name}: ${error.message}.`, {
      hint: error.fix ?? fixFor(error, kind),
      reason: LEDGER_UNAVAILABLE,
      systemic: true,
    });
  }
}

function fixFor(failure: DatabaseFailure, kind: Engine['kind']): string {
  const { message } = failure;
  const code = failure.code ?? '';
  if (code === NEWER_SCHEMA) return 'Upgrade playbill. The ledger was left as it is.';
  if (code.startsWith('SQLITE_BUSY')) return 'Another program holds it. Close that and try again.';
  if (/^SQLITE_(NOTADB|CORRUPT)/.test(code)) return 'Check --ledger, or restore it from a backup.';
  if (kind === 'sqlite') return "Check the path, the folder's permissions and the free disk space.";
  if (message.includes('pg_hba.conf')) return 'Have the server admit this user from this machine.';
  if (code.startsWith('28') || message.includes('authentication failed')) {
    return 'Check the user and password in the URL, or PGPASSWORD.';
  }
  if (code === '3D000') return 'Create the database first; playbill creates its tables.';
  if (code === '3F000')
    return 'Create the schema that the search path names, and let this role use it.';
  if (code === '25006') return 'This server only reads. Connect to the primary.';
  if (code === '42501') {
    return 'This role lacks a right, and only the owner of the tables can upgrade them. The grants are in docs/postgresql.md.';
  }
  if (message.includes('unsupported startup parameter')) {
    return 'A pooler such as PgBouncer refuses it. Take it out of the URL or PGOPTIONS, and set it with ALTER ROLE.';
  }
  if (code === 'ERR_INVALID_URL') {
    return 'Name one host only. Put the password in PGPASSWORD, or escape it: # is %23, / is %2F.';
  }
  return 'Check the URL (escape special characters in the password) and that the server is up.';
}

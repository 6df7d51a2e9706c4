import { existsSync, statSync } from 'node:fs';
import type { LedgerWarning } from './engine.js';

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** A location fit to print: a URL loses its user, password and parameters. */
export function ledgerName(location: string): string {
  if (!isPostgresUrl(location)) return location;
  const url = URL.canParse(location) ? new URL(location) : null;
  // An unescaped "/", "#" or "?" in a password moves part of it into the host or the path.
  const plain = url && !`${url.pathname}${url.search}${url.hash}`.includes('@');
  return plain ? `postgres://${url.host}${url.pathname}` : 'the PostgreSQL URL';
}

/** A location to suggest for another command: as it was given, unless it may hold a password. */
export function withoutPassword(location: string): string {
  const plain = /^[^:]+:\/\/([\w.-]+@)?[^@]*$/.test(location) && !/pass/i.test(location);
  if (isPostgresUrl(location)) return plain ? location : ledgerName(location);
  return /:\/\/|:.*@|(password|pwd)\s*=/i.test(location) ? 'LEDGER' : location;
}

/** False for a file that is missing or empty. Reading must not make a new ledger of it. */
export function mayExist(location: string): boolean {
  return isPostgresUrl(location) || (existsSync(location) && !isEmptyFile(location));
}

function isEmptyFile(path: string): boolean {
  const file = statSync(path);
  return file.isFile() && file.size === 0;
}

export function cutToNothing(path: string): LedgerWarning {
  return {
    message: `The ledger at ${path} is an empty file. If it had records, they are lost, and an action such as a refund can be repeated.`,
    fix: 'Restore it from a backup, or playbill starts a new ledger at the next action.',
  };
}

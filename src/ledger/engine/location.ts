import { existsSync } from 'node:fs';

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
  return plain || !location.includes('://') ? location : ledgerName(location);
}

/** False for a file that no command has made yet. Reading must not create one. */
export function mayExist(location: string): boolean {
  return isPostgresUrl(location) || existsSync(location);
}

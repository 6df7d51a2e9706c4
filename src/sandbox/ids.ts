import { createHash } from 'node:crypto';

const digest = (text: string) => createHash('sha512').update(text).digest();

/**
 * Opaque text of at most 86 characters, always the same for one seed. It never starts with a
 * hyphen, which a command line would read as an option.
 */
export function opaque(seed: string, length: number): string {
  return digest(seed).toString('base64url').slice(0, length).replace(/^-/, 'x');
}

export function purchaseToken(name: string): string {
  const bytes = digest(`token:${name}`);
  const prefix = String.fromCharCode(...bytes.subarray(0, 24).map((byte) => 97 + (byte % 16)));
  return `${prefix}.AO-J1O${bytes.toString('base64url')}`;
}

export function firstOrderId(name: string): string {
  const number = digest(`order:${name}`).readBigUInt64BE() % 10n ** 15n;
  const digits = number.toString().padStart(15, '0');
  return `GPA.33${digits.slice(0, 2)}-${digits.slice(2, 6)}-${digits.slice(6, 10)}-${digits.slice(10)}`;
}

export function etag(token: string, revision: number): string {
  return digest(`${token}:${revision}`).toString('hex', 0, 16);
}

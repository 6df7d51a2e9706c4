import { invalidArgument } from '../errors.js';

/** A page token is a few whole numbers that say where to go on. */
export function pageToken(...numbers: number[]): string {
  return Buffer.from(`page:${numbers.join(':')}`).toString('base64');
}

export function readPageToken(token: string): number[] {
  const decoded = Buffer.from(token, 'base64').toString();
  if (!/^page(:\d{1,15})+$/.test(decoded)) throw invalidArgument('The page token is not valid.');
  return decoded.split(':').slice(1).map(Number);
}

/** Google leaves an empty list out of its reply. */
export const unlessEmpty = <T>(items: T[]): T[] | undefined =>
  items.length > 0 ? items : undefined;

import type { Json } from '../support/json.js';
import { decimalAmount, isMoney } from './money/money.js';
import { rfc3339 } from '../support/time/time.js';

/** Plain data in its published form: times in RFC 3339, money as MONEY, `null` for unknown. */
export function toJson(value: unknown): Json {
  if (value === undefined || value === null) return null;
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object') return value as Json;
  if (value instanceof Date) return rfc3339(value);
  if (Array.isArray(value)) return value.map(toJson);
  if (isMoney(value)) {
    const { currency, micros } = value;
    return { amount: decimalAmount(value), currency, micros: micros.toString() };
  }
  // Spreading keeps a key named __proto__ as data, and is much faster than building from entries.
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(copy)) copy[key] = toJson(copy[key]);
  return copy as Json;
}

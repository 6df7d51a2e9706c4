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
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, toJson(inner)]));
}

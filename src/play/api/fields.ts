import { MICROS_PER_UNIT, type Money } from '../../billing/money/money.js';
import { isObject, type Json, type JsonObject } from '../../support/json.js';

type Key<Shape> = keyof Shape & string;
type Inner<Shape, K extends keyof Shape> = NonNullable<Shape[K]>;
type ElementOf<List> = List extends readonly (infer Element)[] ? Element : never;

/**
 * Reads a reply by the field names in Google's types. Google leaves out zero values and adds
 * fields at will, so nothing here throws, and what was never read can be listed afterwards.
 */
export class Fields<Shape> {
  readonly present: boolean;
  private readonly object: JsonObject;
  private readonly seen = new Set<string>();
  private readonly children = new Map<string, { unread(): JsonObject }>();

  constructor(value: Json | undefined) {
    this.present = isObject(value);
    this.object = isObject(value) ? value : {};
  }

  text(key: Key<Shape>): string | null {
    const value = this.take(key);
    return typeof value === 'string' && value !== '' ? value : null;
  }

  texts(key: Key<Shape>): string[] {
    const value = this.take(key);
    return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
  }

  /** An enum value as lower-case words: `PRICE_INCREASE` is "price-increase". */
  word(key: Key<Shape>, prefix = ''): string | null {
    const value = this.text(key);
    if (!value || value.endsWith('UNSPECIFIED')) return null;
    return value.replace(prefix, '').toLowerCase().replaceAll('_', '-');
  }

  flag(key: Key<Shape>): boolean {
    return this.take(key) === true;
  }

  /** A fraction. Never an amount of money. */
  number(key: Key<Shape>): number | null {
    const value = this.take(key);
    return typeof value === 'number' ? value : null;
  }

  /** A small whole number, sent as a number or a string. */
  integer(key: Key<Shape>): number | null {
    const value = this.bigint(key);
    return value === null ? null : Number(value);
  }

  bigint(key: Key<Shape>): bigint | null {
    return wholeNumber(this.take(key));
  }

  time(key: Key<Shape>): Date | null {
    const text = this.text(key);
    return text === null ? null : validDate(new Date(text));
  }

  epochMillis(key: Key<Shape>): Date | null {
    const millis = this.integer(key);
    return millis === null ? null : validDate(new Date(millis));
  }

  /** Google's `Money`: whole units and billionths. */
  money(key: Key<Shape>): Money | null {
    const value = this.take(key);
    if (!isObject(value) || typeof value.currencyCode !== 'string') return null;
    const units = wholeNumber(value.units ?? 0);
    const nanos = wholeNumber(value.nanos ?? 0);
    if (units === null || nanos === null) return null;
    return { currency: value.currencyCode, micros: units * MICROS_PER_UNIT + nanos / 1000n };
  }

  /** Whether a marker object, such as `testPurchase: {}`, is there. */
  has(key: Key<Shape>): boolean {
    return isObject(this.take(key));
  }

  child<K extends Key<Shape>>(key: K): Fields<Inner<Shape, K>> {
    return this.adopt(key, this.take(key));
  }

  list<K extends Key<Shape>>(key: K): Fields<ElementOf<Inner<Shape, K>>>[] {
    const value = this.take(key);
    if (!Array.isArray(value)) return [];
    return value.filter(isObject).map((item, index) => this.adopt(`${key}[${index}]`, item));
  }

  /** Marks fields as known although they are of no use here. */
  skip(...keys: string[]): void {
    for (const key of keys) this.seen.add(key);
  }

  /** Every field that was neither read nor skipped, by its path. */
  unread(): JsonObject {
    const own = Object.entries(this.object).filter(
      ([key, value]) => !this.seen.has(key) && value !== null,
    );
    const nested = [...this.children].flatMap(([name, child]) =>
      Object.entries(child.unread()).map(([key, value]) => [`${name}.${key}`, value] as const),
    );
    return Object.fromEntries([...own, ...nested]);
  }

  private take(key: string): Json | undefined {
    this.seen.add(key);
    return this.object[key];
  }

  private adopt<Child>(name: string, value: Json | undefined): Fields<Child> {
    const child = new Fields<Child>(value);
    this.children.set(name, child);
    return child;
  }
}

function wholeNumber(value: Json | undefined): bigint | null {
  const text = typeof value === 'number' ? String(value) : value;
  return typeof text === 'string' && /^-?\d{1,20}$/.test(text) ? BigInt(text) : null;
}

function validDate(date: Date): Date | null {
  return date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999 ? date : null;
}

import { invalidArgument } from '../errors.js';

/**
 * Reads request JSON as Google's front end does: an unknown field or a value of the wrong type is
 * refused, null is the same as absent, and every field is optional until a method asks for it.
 */
export type Shape<T> = (value: unknown, at: string) => T;

function refuse(value: unknown, at: string, type: string): never {
  throw invalidArgument(
    `Invalid value at '${at}' (${type}), ${JSON.stringify(value).slice(0, 200)}`,
  );
}

export const snakeCase = (name: string) => name.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`);

export const text: Shape<string> = (value, at) =>
  typeof value === 'string' ? value : refuse(value, at, 'TYPE_STRING');

export const flag: Shape<boolean> = (value, at) => {
  if (value === true || value === 'true') return true;
  return value === false || value === 'false' ? false : refuse(value, at, 'TYPE_BOOL');
};

function wholeNumber(value: unknown, at: string, bits: 32 | 64): bigint {
  const digits = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof digits === 'string' && /^-?\d{1,19}$/.test(digits)) {
    const number = BigInt(digits);
    if (BigInt.asIntN(bits, number) === number) return number;
  }
  return refuse(value, at, `TYPE_INT${bits}`);
}

export const int32: Shape<number> = (value, at) => Number(wholeNumber(value, at, 32));
export const int64: Shape<bigint> = (value, at) => wholeNumber(value, at, 64);
/** An int64 that counts milliseconds. */
export const millis: Shape<number> = (value, at) => Number(int64(value, at));

const RFC_3339 = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:\d\d)$/;

/** An RFC 3339 time, as epoch milliseconds. */
export const time: Shape<number> = (value, at) => {
  const [whole = '', day = ''] = (typeof value === 'string' && RFC_3339.exec(value)) || [];
  const parsed = Date.parse(whole);
  // Date.parse rolls 30 February over into March.
  const real = !Number.isNaN(parsed) && new Date(day).toISOString().startsWith(day);
  return real ? parsed : refuse(value, at, 'type.googleapis.com/google.protobuf.Timestamp');
};

/** Seconds with an `s` suffix, as milliseconds. */
export const duration: Shape<number> = (value, at) =>
  typeof value === 'string' && /^-?\d{1,12}(\.\d{1,9})?s$/.test(value)
    ? Math.round(Number(value.slice(0, -1)) * 1000)
    : refuse(value, at, 'type.googleapis.com/google.protobuf.Duration');

/** An enum. Its `…_UNSPECIFIED` value is the same as none. */
export const choice =
  <const T extends string>(values: readonly T[], unspecified?: string): Shape<T | undefined> =>
  (value, at) => {
    if (value === unspecified) return undefined;
    return values.find((known) => known === value) ?? refuse(value, at, 'TYPE_ENUM');
  };

export const list =
  <T>(item: Shape<T>): Shape<T[]> =>
  (value, at) =>
    Array.isArray(value)
      ? value.map((entry, index) => item(entry ?? null, `${at}[${index}]`))
      : refuse(value, at, 'repeated field');

/** An object. Of each group in `oneofs`, at most one field may be set. */
export function message<Fields extends Record<string, Shape<unknown>>>(
  fields: Fields,
  ...oneofs: (keyof Fields & string)[][]
): Shape<{ [Name in keyof Fields]?: ReturnType<Fields[Name]> }> {
  const known = new Map(
    Object.entries(fields).flatMap(([name, shape]) => {
      const field = { name, shape, wireName: snakeCase(name) };
      return [[name, field] as const, [field.wireName, field] as const];
    }),
  );
  return (value, at) => {
    if (typeof value !== 'object' || !value || Array.isArray(value)) {
      return refuse(value, at, 'TYPE_MESSAGE');
    }
    const where = at && ` at '${at}'`;
    const read: Record<string, unknown> = {};
    for (const [key, entry] of Object.entries(value)) {
      const field = known.get(key);
      if (!field) {
        throw invalidArgument(
          `Invalid JSON payload received. Unknown name "${key}"${where}: Cannot find field.`,
        );
      }
      const path = at ? `${at}.${field.wireName}` : field.wireName;
      if (entry !== null && entry !== undefined) read[field.name] = field.shape(entry, path);
    }
    for (const group of oneofs) {
      const [first, second] = group.filter((name) => read[name] !== undefined);
      if (first === undefined || second === undefined) continue;
      throw invalidArgument(
        `Invalid value${where} (oneof), oneof field '${first}' is already set. Cannot set '${second}'`,
      );
    }
    return read as { [Name in keyof Fields]?: ReturnType<Fields[Name]> };
  };
}

/** An object with no fields, whose presence is the message. */
export const marker = message({});

export function required<T>(value: T | undefined, field: string): T {
  if (value === undefined || value === '') throw invalidArgument(`Field ${field} is missing.`);
  return value;
}

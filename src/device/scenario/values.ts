// Paths into results, and the `$name.path` references that use them.
import { isObject, type Json } from '../../support/json.js';

/** In a sample result: any path below here is allowed. */
export const ANYTHING = '(anything)';

const REFERENCE = /\$\$|\$([A-Za-z]\w*(?:\.[\w-]*\w)*)/g;

/**
 * The value at a dotted path, or `undefined`. In a list, a number picks an entry, `length` counts
 * them, and any other name collects that field from each. Below `null` everything is `null`.
 */
export function valueAt(value: Json | undefined, path: readonly string[]): Json | undefined {
  const [name, ...rest] = path;
  if (name === undefined || value === undefined || value === null || value === ANYTHING)
    return value;
  if (!Array.isArray(value)) {
    return isObject(value) && Object.hasOwn(value, name) ? valueAt(value[name], rest) : undefined;
  }
  if (name === 'length') return valueAt(value.length, rest);
  if (/^\d+$/.test(name)) return valueAt(value[Number(name)] ?? null, rest);
  const each = value.map((entry) => valueAt(entry, path));
  return each.includes(undefined) ? undefined : (each as Json[]).flat();
}

/** The same in a sample, whose lists have one entry to stand for all. */
export function sampleAt(sample: Json | undefined, path: readonly string[]): Json | undefined {
  return valueAt(
    sample,
    path.map((name) => (/^\d+$/.test(name) ? '0' : name)),
  );
}

/** Replaces each reference. Alone it gives the value itself, and within other text its text. */
export function substitute(value: Json, lookUp: (path: string[]) => Json): Json {
  if (Array.isArray(value)) return value.map((entry) => substitute(entry, lookUp));
  if (isObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, substitute(inner, lookUp)]),
    );
  }
  if (typeof value !== 'string') return value;
  const [first] = value.matchAll(REFERENCE);
  if (first?.[0] === value && first[1]) return lookUp(first[1].split('.'));
  return value.replace(REFERENCE, (_, path: string | undefined) =>
    path ? asText(lookUp(path.split('.'))) : '$',
  );
}

export function asText(value: Json): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

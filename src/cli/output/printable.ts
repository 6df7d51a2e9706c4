// Control characters can move the cursor or forge a line; the rest reorder or hide text.
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

function escape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Outside text as one harmless line. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[\t\r\n]+/g, ' ').replace(UNPRINTABLE, escape);
}

/** JSON text with the characters escaped that JSON allows but a terminal obeys. */
export function printableJson(json: string): string {
  return json.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escape);
}

/** A copy with every string made printable, so that no view can forget to. */
export function printableCopy<T>(value: T): T {
  if (typeof value === 'string') return printable(value) as T;
  if (Array.isArray(value)) return value.map(printableCopy) as T;
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const entries = Object.entries(value);
  if (entries.some(([key]) => printable(key) !== key)) {
    return Object.fromEntries(
      entries.map(([key, inner]) => [printable(key), printableCopy(inner)]),
    ) as T;
  }
  // Building from entries is several times slower, which a long list feels.
  const copy = { ...value } as Record<string, unknown>;
  for (const [key, inner] of entries) copy[key] = printableCopy(inner);
  return copy as T;
}

/** "12,345". */
export function formatNumber(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `count(3, 'day')` is "3 days". */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(amount)} ${amount === 1 ? singular : plural}`;
}

/** "a, b and c". */
export function listOf(items: readonly string[], conjunction = 'and'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1) ?? ''}`;
}

/** Quotes outside text in a message, cut short when it is long. */
export function quoted(text: string, limit = 60): string {
  return `"${text.length > limit ? `${text.slice(0, limit)}…` : text}"`;
}

/** A purchase token, shortened for prose. Order ids are short enough to pass unchanged. */
export function abbreviate(id: string): string {
  return id.length > 40 ? `${id.slice(0, 10)}…${id.slice(-8)}` : id;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One argument of a suggested command, safe to paste into a shell. */
export function shellWord(word: string): string {
  return /^[\w.:/=+,@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

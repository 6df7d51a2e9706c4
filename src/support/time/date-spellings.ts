/** Each rewrites one family of spellings into a form that `parseZonedTime` reads. Text is in lower case. */
const RESPELLINGS: [form: RegExp, plain: string][] = [
  [/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, ''],
  // JavaScript and Go name the zone again after its offset.
  [/([+-]\d{4}) (?:\(.*\)|[a-z]{2,5}|[+-]\d+)$/, '$1'],
  // Java's Date, and the Unix date command, put the year last.
  [/^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/, '$1 $3 $2'],
  // Web servers' logs: 03/Nov/2026:09:30:00.
  [/^(\d\d?)\/([a-z]{3,9})\/(\d{4}):/, '$1-$2-$3 '],
  [/^(\d\d?)\/([a-z]{3,9})\//, '$1-$2-'],
  // .NET's JSON counts milliseconds in UTC, whatever offset follows. Databases count microseconds.
  [/^\/date\((\d{13})(?:[+-]\d{4})?\)\/$/, '$1'],
  [/^(1\d{12})(?:\d{3}|\d{6})$/, '$1'],
  // Oracle puts points between hours, minutes and seconds.
  [/^(\d\d-[a-z]{3}-\d{2,4} \d\d)\.(\d\d)\.(\d\d)/, '$1:$2:$3'],
  // ISO 8601 without its separators.
  [/^(20\d\d)(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)(?!\d)/, '$1-$2-$3 $4:$5:$6'],
  [/^(20\d\d)(\d\d)(\d\d)(?!\d)/, '$1-$2-$3'],
  // Chinese, Japanese and Korean.
  [/^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?/, '$1-$2-$3 '],
  [/^(\d{4})\. ?(\d\d?)\. ?(\d\d?)\.(?!\d)/, '$1-$2-$3'],
  [/ ?(?:\([月火水木金土日월화수목금토일]\)|.曜日|.요일|(?:星期|周|週).) ?/, ' '],
  [/(\d\d?) ?[時时点시] ?(\d\d?) ?[分분] ?(\d\d?) ?[秒초]/, '$1:$2:$3'],
  [/(\d\d?) ?[時时点시] ?(\d\d?) ?[分분]/, '$1:$2'],
  [/ ?(?:午前|上午|오전) ?([\d:]+)/, ' $1 am'],
  [/ ?(?:午後|下午|오후) ?([\d:]+)/, ' $1 pm'],
];

const ISO_DATE_AND_CLOCK = /^\d{4}-\d\d-\d\d[t ][\d:.]+(z|[+-][\d:]+)?$/;

/** A date in lower case, with the spellings of other languages and programs made plain. */
export function plainDate(text: string): string {
  const lower = text.trim().toLowerCase();
  if (ISO_DATE_AND_CLOCK.test(lower)) return lower;
  const tidy = lower.normalize('NFKC').replace(/\s+/g, ' ');
  const padded = tidy.replace(/(?<=[時时点시分분] ?)\d(?= ?[分분秒초])/g, '0$&');
  return RESPELLINGS.reduce((date, [form, plain]) => date.replace(form, plain), padded).trim();
}

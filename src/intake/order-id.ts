import { count } from '../support/words.js';

const USUAL = /^GPA\.\d{4}-\d{4}-\d{4}-\d{5}(\.\.\d+)?$/i;
const GROUP_LENGTHS = [4, 4, 4, 5];

const PREFIX = String.raw`GPA[\s.:_#,>-]{0,6}`;
/** A space, or the line break and quoting that a mail program puts in. */
const GAP = String.raw`(?: {0,2}\r?\n[> ]{0,8}| {1,2})?`;
const BETWEEN = `${GAP}(?:[-._]${GAP})?`;
const WHOLE = new RegExp(
  String.raw`(?<prefix>${PREFIX})?(?<!\d)(?<digits>\d{4}${BETWEEN}\d{4}${BETWEEN}\d{4}${BETWEEN}\d{5})(?!-?\d)` +
    String.raw`(?:${GAP}\.${GAP}\.(?<gap>${GAP})(?<renewal>\d{1,6})(?!\d|[Ol]\b)` +
    String.raw`|(?<oddEnding>\.{1,4}\d[\dOl]{0,8}|\.\.[Ol]\d{0,2}\b))?`,
  'gi',
);
/** No bank card starts with 33, as order ids do, so a card's number is never taken for one. */
const NEARLY = new RegExp(
  String.raw`(?:${PREFIX}|(?<![\w.-])(?=33[\dOIl]{1,3}-))(?!\d{4}-\d{4}-\d{4}-\d{5}(?!\d))` +
    String.raw`(?<body>[\dOIl]{2,18}(?:[- ][\dOIl]{2,9}){0,3})(?![\dOIl]|-\w)(?<ending>\.\.\d{1,6})?`,
  'gi',
);
/** Digits that belong to something else: a UUID, a longer number, another Google product's order. */
const OTHER_PREFIX = /(?:[\da-fA-F]{8}-|\d-|\b(?!NO|NR|ID)[A-Z]{2,3}\.)$/;
/** An ending that markup has parted from its id, as in `**GPA.…**..2` or `GPA.… <tel:…>..2`. */
const ENDING_AFTER_MARKUP = /^ ?[=}<*_`\]][^\n]{0,200}?(?<![a-zA-Z\d.]|\d )\.\.(\d{1,6})(?!\d)/;

export function isUsualOrderId(id: string): boolean {
  return USUAL.test(id);
}

/**
 * Spells each order id in a text as Google does, and sets it apart from the words around it.
 * No digit is ever changed: a near miss stays one.
 */
export function respellOrderIds(text: string): string {
  return replaceApart(replaceApart(text, WHOLE, respellWhole), NEARLY, respellNearMiss);
}

function respellWhole({ groups = {}, index, input, 0: written }: RegExpExecArray): string | null {
  const { prefix, digits = '', gap = '', renewal, oddEnding = '' } = groups;
  if (prefix === undefined) {
    const isAlone = written.length === input.length;
    const isGrouped = digits.split('-').length === 4;
    const isLikely = digits.startsWith('33') && (isAlone || digits.split(' ').length === 4);
    if (!isGrouped && !isLikely) return null;
    if (OTHER_PREFIX.test(input.slice(Math.max(0, index - 9), index))) return null;
  }
  const first = digits.replace(/\D/g, '').replace(/(.{4})(.{4})(.{4})/, 'GPA.$1-$2-$3-');
  const end = index + written.length;
  if (renewal === undefined) {
    const [, parted] = ENDING_AFTER_MARKUP.exec(input.slice(end, end + 210)) ?? [];
    return parted && !oddEnding ? `${first} or ${first}..${parted}` : first + oddEnding;
  }
  // In "GPA.….. 2 times" the number may belong to the sentence, so both orders are mentioned.
  const goesOn = /^[ .)]{1,2}\p{L}/u.test(input.slice(end, end + 4));
  return gap !== '' && goesOn ? `${first} or ${first}..${renewal}` : `${first}..${renewal}`;
}

function respellNearMiss({ groups = {} }: RegExpExecArray): string | null {
  const { body = '', ending = '' } = groups;
  const { length } = body.replace(/[- ]/g, '');
  return length >= 15 && length <= 19 ? `GPA.${body.replaceAll(' ', '-')}${ending}` : null;
}

function replaceApart(
  text: string,
  pattern: RegExp,
  respell: (match: RegExpExecArray) => string | null,
): string {
  let result = '';
  let done = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const id = respell(match);
    if (id === null) continue;
    const end = pattern.lastIndex;
    const before = /[\w.-]/.test(text.charAt(match.index - 1)) ? ' ' : '';
    const after = /^(?:[.-]{0,7}\w|-)/.test(text.slice(end, end + 8)) ? ' ' : '';
    result += `${text.slice(done, match.index)}${before}${id}${after}`;
    done = end;
  }
  return result + text.slice(done);
}

/** What is wrong with an id that is nearly in Google's form, or `null`. Google still decides. */
export function describeNearMiss(orderId: string): string | null {
  const [, prefix = 'GPA', rest = ''] = /^([A-Z]{2,4})(\.[\d.-]+)$/.exec(orderId) ?? [];
  if (prefix !== 'GPA') {
    return /^(?:GAP|PGA|GP|PA)$/.test(prefix)
      ? `An order id begins with GPA. Did you mean GPA${rest}?`
      : `An app's order id begins with GPA, not ${prefix}. This may be an order of another Google product.`;
  }
  const [, body, ending = ''] = /^GPA\.([\w-]+)(\..*)?$/i.exec(orderId) ?? [];
  if (body === undefined || USUAL.test(orderId)) return null;
  const repaired = `GPA.${`${body}${ending.replace(/^\.+/, '..')}`.replace(/o/gi, '0').replace(/[il]/gi, '1')}`;
  const guess = USUAL.test(repaired) ? ` Did you mean ${repaired}?` : '';
  const [letter] = /[a-z]/i.exec(body + ending) ?? [];
  if (letter) return `It has the letter ${letter} where a digit belongs.${guess}`;
  if (guess) return `A renewal's number follows exactly two dots.${guess}`;
  const surplus = body.replace(/\D/g, '').length - 17;
  const fault =
    surplus === 0
      ? 'Its digits are grouped wrongly'
      : `It is ${count(Math.abs(surplus), 'digit')} ${surplus < 0 ? 'short' : 'too long'}`;
  return `${fault}: an order id has groups of ${GROUP_LENGTHS.join('-')} digits.`;
}

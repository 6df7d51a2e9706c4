import type { Provider } from '../providers.js';
import { isRefund, type RowKind } from './cells.js';
import { wordsOf } from './column-names.js';
import type { StatusColumn } from './reading.js';

/**
 * What a status or a type says. `payment` is a kind of row, such as "charge"; `refunded` is a
 * payment that went back later; `other-money` is a payout, a fee or a dispute.
 */
export type Sense =
  | 'paid'
  | 'payment'
  | 'refunded'
  | 'refund'
  | 'failed'
  | 'waiting'
  | 'other-money'
  | 'blank'
  | 'unknown';

const anyWord = (...lists: string[]) =>
  new RegExp(`\\b(${lists.join(' ').replaceAll(' ', '|')})\\b`);

/** One such word decides, whatever stands beside it. The first sense that fits is taken. */
const DECIDING = Object.entries({
  failed: anyWord(
    'not.(paid|captured|completed?|successful|settled|approved|charged|processed) unpaid',
    'unsuccessful fail\\w* declined? denied refused rejected blocked error cancell?ed void(ed)?',
    'expired abandoned aborted dropped timeout timed.out uncollectible uncaptured reversed bounced',
  ),
  waiting: anyWord(
    'pending open draft created ^new$ incomplete processing in.progress requires\\w* awaiting',
    'waiting due overdue billed ready attempted initiated on.hold scheduled unconfirmed',
    'authori[sz](ed|ation) partially.paid pro.?forma quote estimate',
  ),
  'other-money': anyWord(
    'chargeback dispute reversal \\w*payout withdrawal ^(transfer|adjustment|fee)$',
  ),
  refunded: anyWord('refunded'),
  refund: anyWord('\\w*refund credit.?(note|memo)'),
}) as [Sense, RegExp][];

/** These mean paid only if every other word is one of them, or of `NEUTRAL`. */
const PAID = new Set(
  'paid captured succeeded success successful complete completed charged processed approved confirmed done ok renewed fulfilled delivered shipped'.split(
    ' ',
  ),
);
const PAYMENT = new Set(
  'payment charge capture sale settled purchase order invoice subscription recurring prepaid renewal upgrade downgrade one time off inapp'.split(
    ' ',
  ),
);
const NEUTRAL = new Set('txn transaction in app full fully other first initial'.split(' '));

export function senseOf(
  text: string,
  tells: StatusColumn['tells'],
  provider: Provider | null,
): Sense {
  if (text === '') return tells === 'yes-is-unpaid' ? 'paid' : 'blank';
  const value = wordsOf(text.slice(0, 100));
  if (tells === 'yes-is-paid' || tells === 'yes-is-unpaid') {
    const isYes = /^(true|t|yes|y|1)$/.test(value) || /^[✓✔✅☑]/.test(text);
    if (!isYes && !/^(false|f|no|n|0)$/.test(value)) return 'unknown';
    return isYes === (tells === 'yes-is-paid') ? 'paid' : 'failed';
  }
  if (provider?.paid?.includes(value.replaceAll(' ', ''))) return 'paid';
  // A new status is unpaid, but a new kind of purchase is the opposite of a renewal.
  if (tells === 'kind' && value === 'new') return 'payment';
  const decided = DECIDING.find(([, words]) => words.test(value));
  if (decided) return decided[0];
  const words = value
    .replace(/\b(auto|non) renew\w+/, 'recurring')
    .split(' ')
    .filter((word) => !NEUTRAL.has(word));
  if (words.length === 0 || !words.every((word) => PAID.has(word) || PAYMENT.has(word))) {
    return 'unknown';
  }
  return words.some((word) => PAID.has(word)) ? 'paid' : 'payment';
}

/** Whether a text is a status and no more: "card declined" is, but "abandoned cart" is not. */
export function isOnlyStatus(text: string): boolean {
  const rest = DECIDING.reduce((left, [, words]) => left.replace(words, ''), wordsOf(text));
  return rest
    .split(' ')
    .every(
      (word) =>
        /^(card|partial(ly)?)?$/.test(word) ||
        [PAID, PAYMENT, NEUTRAL].some((known) => known.has(word)),
    );
}

/** What speaks against sending a row with this value, in words that follow it. */
export function doubtAbout(
  sense: Sense,
  kind: RowKind,
  { tells, isMixed, isChosen }: StatusColumn,
): string | null {
  const isYesOrNo = tells !== 'status' && tells !== 'kind';
  // Naming a status with --where settles it, but makes no payment of a refund.
  if ((isYesOrNo && !isSale(kind)) || (isChosen && tells !== 'kind')) return null;
  switch (sense) {
    case 'failed':
    case 'waiting':
      return isChosen ? null : 'means that it was not paid';
    case 'blank':
      return isMixed && isSale(kind) && tells !== 'kind' ? NOT_KNOWN : null;
    case 'unknown':
      return isMixed && !isChosen && !isFree(kind) ? NOT_KNOWN : null;
    default:
      return wrongKind(sense, isRefund(kind), tells === 'kind');
  }
}

const NOT_KNOWN = 'is not known to mean paid';

function wrongKind(sense: Sense, isRefundRow: boolean, isType: boolean): string | null {
  // As a status, "refunded" is a payment that went back. As a type, it is the refund itself.
  const isOther = isRefundRow
    ? isType && sense === 'payment'
    : sense === 'refund' || (isType && sense === 'refunded');
  if (!isOther && sense !== 'other-money') return null;
  return `means that it is no ${isRefundRow ? 'refund' : 'payment'}`;
}

export function isSale(kind: RowKind): boolean {
  return !isRefund(kind) && !isFree(kind);
}

function isFree(kind: RowKind): boolean {
  return kind === 'trial' || kind === 'migration';
}

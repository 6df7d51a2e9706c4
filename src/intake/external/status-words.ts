import type { Provider } from '../providers.js';
import { isRefund, type RowKind } from './cells.js';
import { wordsOf } from './column-names.js';
import type { StatusColumn } from './reading.js';

/**
 * What a status or a type says. `payment` is a kind of row, such as "charge"; `refunded` is a
 * payment that went back later; `other-money` is a payout, a fee or a dispute.
 */
export type Sense =
  'paid' | 'payment' | 'refunded' | 'refund' | 'failed' | 'waiting' | 'other-money' | 'unknown';

const anyWord = (words: string) => new RegExp(`\\b(${words.replaceAll(' ', '|')})\\b`);

/** One such word decides, whatever stands beside it. The first that fits is taken. */
const DECIDING: [Sense, RegExp][] = [
  ['failed', anyWord('not unpaid unsuccessful fail\\w* declined? denied refused rejected blocked')],
  ['failed', anyWord('error cancell?ed void(ed)? expired abandoned aborted dropped timeout timed')],
  ['failed', anyWord('uncollectible uncaptured reversed bounced')],
  [
    'waiting',
    anyWord('pending open draft created new incomplete processing progress requires\\w*'),
  ],
  [
    'waiting',
    anyWord('awaiting waiting due overdue billed ready attempted initiated hold scheduled'),
  ],
  ['waiting', anyWord('authori[sz](ed|ation) unconfirmed unsettled partially.paid')],
  [
    'other-money',
    anyWord('chargeback dispute reversal \\w*payout withdrawal ^(transfer|adjustment)$ fee'),
  ],
  ['refunded', anyWord('refunded')],
  ['refund', anyWord('\\w*refund')],
];

/** These mean paid only if every other word is one of them, or of `NEUTRAL`. */
const PAID = new Set(
  'paid captured succeeded success successful complete completed charged processed approved confirmed done ok renewed fulfilled delivered shipped'.split(
    ' ',
  ),
);
const PAYMENT = new Set(
  'payment charge capture sale settled purchase order invoice subscription recurring prepaid renewal one time off inapp'.split(
    ' ',
  ),
);
const NEUTRAL = new Set('txn transaction in app full fully other first initial'.split(' '));

export function senseOf(
  text: string,
  tells: StatusColumn['tells'],
  provider: Provider | null,
): Sense {
  const value = wordsOf(text);
  if (tells === 'yes-is-paid' || tells === 'yes-is-unpaid') {
    const isYes = /^(true|t|yes|y|1)$/.test(value);
    if (!isYes && !/^(false|f|no|n|0|)$/.test(value)) return 'unknown';
    return isYes === (tells === 'yes-is-paid') ? 'paid' : value === '' ? 'unknown' : 'failed';
  }
  if (provider?.paid?.includes(value.replaceAll(' ', ''))) return 'paid';
  const decided = DECIDING.find(([, words]) => words.test(value));
  if (decided) return decided[0];
  const words = value.split(' ').filter((word) => !NEUTRAL.has(word));
  if (words.length === 0 || !words.every((word) => PAID.has(word) || PAYMENT.has(word))) {
    return 'unknown';
  }
  return words.some((word) => PAID.has(word)) ? 'paid' : 'payment';
}

/** What speaks against sending a row with this value, in words that follow it. */
export function doubtAbout(
  sense: Sense,
  kind: RowKind,
  { tells, isMixed }: Pick<StatusColumn, 'tells' | 'isMixed'>,
): string | null {
  const isYesOrNo = tells !== 'status' && tells !== 'kind';
  if (isYesOrNo && (isRefund(kind) || isFree(kind))) return null;
  if (sense === 'failed' || sense === 'waiting') return 'means that it was not paid';
  if (sense === 'unknown') return isMixed && !isFree(kind) ? 'is not known to mean paid' : null;
  if (isRefund(kind)) {
    const isOther = sense === 'other-money' || (sense === 'payment' && tells === 'kind');
    return isOther ? 'means that it is no refund' : null;
  }
  // As a status, "refunded" is a payment that went back. As a type, it is the refund itself.
  const isOther = sense === 'refund' || (sense === 'refunded' && tells === 'kind');
  return isOther || sense === 'other-money' ? 'means that it is no payment' : null;
}

function isFree(kind: RowKind): boolean {
  return kind === 'trial' || kind === 'migration';
}

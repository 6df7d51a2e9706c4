import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import type { Finish } from '../purchases/finish.js';

/** From the most urgent to the least, for items without a deadline that can still be met. */
const ATTENTION_KINDS = [
  'unknown-write',
  'lost-write',
  'external-report',
  'owed',
  'undelivered',
  'unacknowledged',
  'review',
  'take-back',
  'voided',
  'unconsumed',
  'notifications',
] as const;

/** Something that a person or `--fix` has to deal with. */
export interface AttentionItem {
  kind: (typeof ATTENTION_KINDS)[number];
  summary: string;
  deadline: Date | null;
  /** The arguments of the command that deals with it. */
  command: string[];
  /** For `--dismiss`, where nothing at Google can show that it was dealt with. */
  dismissId: string | null;
  token: string | null;
  orderId: string | null;
  user: string | null;
  /** Your order reference, or an external transaction id. */
  reference: string | null;
  /** How many to deliver or take back, or how many notifications wait. */
  quantity: number | null;
  /** The verdict that `inspect` gives, for a `voided` or `take-back` item that could be read. */
  purchase: Pick<Purchase, 'entitled' | 'cause' | 'causeInferred' | 'explanation'> | null;
  /** The write that `--fix` may send for it. */
  finish: Finish | null;
}

export function attentionItem(
  given: Pick<AttentionItem, 'kind' | 'summary' | 'command'> & Partial<AttentionItem>,
): AttentionItem {
  const blank = { deadline: null, dismissId: null, quantity: null, purchase: null, finish: null };
  return { ...blank, ...purchaseIds(null), ...given };
}

export function purchaseIds(known: KnownPurchase | null) {
  const { token = null, orderId = null, user = null, reference = null } = known ?? {};
  return { token, orderId, user, reference };
}

/**
 * Sorts by deadline. An overdue acknowledgement stays first, because it may still prevent the
 * refund. An overdue report is no longer urgent, so its deadline is ignored.
 */
export function mostUrgentFirst(items: readonly AttentionItem[], now: Date): AttentionItem[] {
  const time = ({ kind, deadline }: AttentionItem) =>
    deadline && (kind !== 'external-report' || deadline > now)
      ? deadline.getTime()
      : Number.MAX_SAFE_INTEGER;
  const rank = ({ kind }: AttentionItem) => ATTENTION_KINDS.indexOf(kind);
  return [...items].sort((a, b) => time(a) - time(b) || rank(a) - rank(b));
}

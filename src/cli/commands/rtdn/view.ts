import type { Notification } from '../../../billing/purchase/notification.js';
import { productNames, type Purchase } from '../../../billing/purchase/purchase.js';
import { DAY, later, formatLogTime } from '../../../support/time/time.js';
import type { StoredMessage } from '../../../ledger/tables/notifications.js';
import type { Envelope } from '../../../rtdn/envelope.js';
import type { PostResult } from '../../../rtdn/post.js';
import type { ProcessedMessage } from '../../../rtdn/process.js';
import type { Problem } from '../../../support/errors.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { shortened } from '../../output/views/purchase-ids.js';
import { paintOutcome } from '../../writes/view.js';

/**
 * A decoded notification.
 * @schema notification-decoded
 */
export type DecodedNotification = Notification & {
  /** With --fetch. */
  purchase: Purchase | null;
  error: Problem | null;
};
/**
 * A stored message.
 * @schema notification-stored
 */
type StoredNotification = Notification &
  Omit<StoredMessage, 'id' | 'lease' | 'packageName' | 'messageId'>;
/**
 * A notification posted to a backend.
 * @schema notification-sent
 */
export type SentNotification = Notification &
  PostResult & {
    outcome: 'planned' | 'done' | 'failed';
    /** The URL, without its password and query. */
    to: string;
    /** The body of the post. */
    envelope: Envelope;
  };

const CSV = ['messageId', 'eventTime', 'kind', 'type', 'packageName', 'token', 'orderId'];
const STATE_CSV = ['purchase.state', 'purchase.entitled'];
const ERROR_CSV = ['error.code', 'error.message'];

export const decodedView: View<DecodedNotification> = {
  empty: 'The pull returned no messages.',
  csv: [
    ...CSV,
    'productId',
    'productType',
    'refundType',
    ...STATE_CSV,
    ...ERROR_CSV,
    'isTestPurchase',
  ],
  describe(decoded, style) {
    const { type, kind, orderId, eventTime, purchase, error, raw } = decoded;
    const isReview = kind === 'refund-review';
    return lines(
      style.color.bold(titleOf(decoded)),
      error?.message !== decoded.description && style.paragraph(decoded.description, '  '),
      style.fields([
        ['App', decoded.packageName],
        [
          'Product',
          decoded.productId ??
            (kind === 'voided' && decoded.productType && `a ${decoded.productType}`),
        ],
        ['Token', decoded.token],
        ['Order', orderId],
        ['Refund', decoded.refundType ?? decoded.refundReason],
        ['Account', decoded.accountId],
        [
          'Test purchase',
          decoded.isTestPurchase !== null && (decoded.isTestPurchase ? 'Yes' : 'No'),
        ],
        ['Happened', eventTime && style.time(eventTime)],
        ['Answer by', isReview && eventTime && style.time(later(eventTime, DAY))],
        ['Answer with', isReview && 'playbill orders review, given this notification'],
        ['Message', decoded.messageId],
        ['Content', type === null && Object.keys(raw).length > 0 && JSON.stringify(raw)],
        ['Now', purchase?.explanation],
      ]),
      ...(purchase?.warnings ?? []).map((text) => style.warning(text)),
      error && style.problem(error),
    );
  },
};

/** One line each, as a log has. */
export const processedView: View<ProcessedMessage> = {
  csv: [
    ...CSV,
    'status',
    ...STATE_CSV,
    'tracking.status',
    'acknowledgement.outcome',
    'processedAt',
    'forwardedAt',
    ...ERROR_CSV,
    'isTestPurchase',
  ],
  describe(result, style) {
    const { color } = style;
    const { purchase, tracking, acknowledgement, status, processedAt, error } = result;
    const stamp = formatLogTime(processedAt ?? style.now());
    const access = purchase?.entitled ? color.green('has access') : color.red('no access');
    const findings = [
      purchase && `${productNames(purchase)} ${purchase.state}`,
      purchase && purchase.entitled !== null && access,
      result.isTestPurchase && 'test purchase',
      tracking?.status,
      acknowledgement?.error === null
        ? 'acknowledged'
        : purchase?.needsAcknowledgement && color.yellow('not acknowledged'),
      result.forwardedAt && 'forwarded',
      status !== 'done' && color.yellow(status),
    ].filter(Boolean);
    const notes = [
      result.kind === 'refund-review' && result.description,
      ...result.warnings,
      error?.message,
    ];
    const sentences = [findings.join(', ') && `${findings.join(', ')}.`, ...notes].filter(Boolean);
    const heading = [color.bold(titleOf(result)), subjectOf(result, style)].join(' ');
    const time = color.dim(style.isTerminal ? stamp.slice(11, 19) : stamp);
    return `${time} ${[heading, sentences.join(' ')].filter(Boolean).join(': ')}`;
  },
};

export const storedView: View<StoredNotification> = {
  csv: [
    ...CSV,
    'status',
    'attempts',
    'receivedAt',
    'processedAt',
    'forwardedAt',
    ...ERROR_CSV,
    'isTestPurchase',
  ],
  empty: 'The ledger has no such messages.',
  describe(stored, style) {
    const { status, messageId, receivedAt, error } = stored;
    const indent = ' '.repeat(12);
    const heading = [titleOf(stored), purchaseOf(stored, style), stored.isTestPurchase && '(test)']
      .filter(Boolean)
      .join(' ');
    const arrival = `message ${messageId ?? ''}, ${style.briefTime(receivedAt)}`;
    const paint = status === 'done' ? style.color.green : style.color.yellow;
    return lines(
      style.paragraph(heading, paint(status.padEnd(12))),
      style.color.dim(style.paragraph(arrival, indent)),
      error && style.paragraph(error.message, indent),
    );
  },
};

export const sentView: View<SentNotification> = {
  csv: [...CSV, 'outcome', 'to', 'httpStatus', ...ERROR_CSV],
  empty: 'The ledger has no such messages.',
  describe(sent, style) {
    const { outcome, to, httpStatus, envelope, error } = sent;
    const what = `${titleOf(sent)} ${subjectOf(sent, style)}`;
    const ending =
      outcome === 'planned'
        ? `${to} would get:`
        : error
          ? error.message
          : `${to} answered ${httpStatus ?? ''}.`;
    return lines(
      style.paragraph(`${what}: ${ending}`, paintOutcome(outcome, style, outcome.padEnd(9))),
      outcome === 'planned' && JSON.stringify(envelope),
      error?.hint && style.paragraph(error.hint, ' '.repeat(9)),
    );
  },
};

function titleOf({ type, kind, typeCode, raw }: Notification): string {
  if (type) return type;
  if (Object.keys(raw).length === 0) return 'Unreadable message';
  const family = kind === 'unknown' ? '' : `${kind} `;
  return `Unknown ${family}notification${typeCode === null ? '' : ` (type ${typeCode})`}`;
}

function purchaseOf({ orderId, token }: Notification, style: Style): string | null {
  const id = orderId ?? token;
  return id && shortened(id, style);
}

function subjectOf(notification: Notification, style: Style): string {
  return purchaseOf(notification, style) ?? `(message ${notification.messageId ?? ''})`;
}

import { afterAcknowledging } from '../actions/acknowledge.js';
import { readOrder, saysUnknownId } from '../actions/purchase/lookup.js';
import {
  observePurchase,
  findKnown,
  recordObservation,
  toTracking,
  type Tracking,
} from '../actions/purchase/tracking.js';
import { awaitsAcknowledgement, type KnownPurchase } from '../billing/purchase/known-purchase.js';
import type { Notification } from '../billing/purchase/notification.js';
import { isRefunded } from '../billing/purchase/order.js';
import type { Purchase } from '../billing/purchase/purchase.js';
import { toJson } from '../billing/to-json.js';
import type { MessageProgress, StoredMessage } from '../ledger/tables/notifications.js';
import { storeReview } from '../ledger/tables/reviews.js';
import { withTracking } from '../operations/goods/goods.js';
import { judgePurchase } from '../operations/purchases/evidence.js';
import { finishingWrite } from '../operations/purchases/finish.js';
import { problemOf, type Problem } from '../support/errors.js';
import { between, DAY, later, MINUTE } from '../support/time/time.js';
import type { WriteDriver } from '../writes/batch/driver.js';
import type { Session } from '../writes/session.js';
import { packageFor } from '../writes/session.js';
import type { WriteResult } from '../writes/types.js';
import { envelopeOf, notificationIn } from './envelope.js';
import { forward } from './forward.js';
import type { Backend } from './post.js';
import { locateNotification, MALFORMED, unreadable, whyIgnored } from './subject.js';

export interface ProcessOptions {
  /** With a driver, purchases are acknowledged. */
  acknowledge: WriteDriver | null;
  /** The consumables to start tracking, by product id. */
  track: readonly string[];
  forward: Backend | null;
}

/**
 * A notification that listen or pull processed. It says what came of one try at the message.
 * @schema notification-processed
 */
export interface ProcessedMessage extends Notification, MessageProgress {
  /**
   * A message is printed only once it has been processed.
   * @narrow { "$ref": "common.schema.json#/$defs/time" }
   */
  processedAt: Date | null;
  purchase: Purchase | null;
  tracking: Tracking | null;
  acknowledgement: WriteResult | null;
  warnings: string[];
}

/** A token can be announced a moment before Google serves it. */
export const QUICK_TRIES = 3;
/** A new purchase is looked for longer, as nothing else would bring it to be acknowledged. */
const AWAIT_NEW_PURCHASE = 15 * MINUTE;
const NEW_PURCHASE = /_PURCHASED$/;
/** As long as Pub/Sub itself goes on by default. */
const GIVE_UP_AFTER = 7 * DAY;

/**
 * Every step can be repeated, because a crash or a failure brings the message round again.
 * `takeTurnToForward` says no while too many posts are under way; the post is then left for later.
 */
export async function processMessage(
  session: Session,
  message: StoredMessage,
  options: ProcessOptions,
  takeTurnToForward: () => boolean,
): Promise<ProcessedMessage> {
  const notification = notificationIn(message);
  let result = unprocessed(message, notification);
  if (!notification) return withFinalStatus(session, result, 'malformed', MALFORMED);
  const ignored = await whyIgnored(session, notification);
  if (ignored) return withFinalStatus(session, result, 'ignored', ignored);
  const age = between(message.receivedAt, session.now());
  const retry = (status: 'waiting' | 'forwarding', error: Problem): ProcessedMessage =>
    age > GIVE_UP_AFTER && message.attempts > QUICK_TRIES
      ? withFinalStatus(session, result, 'failed', error)
      : { ...result, status, error };

  try {
    result = { ...result, ...(await readAndRecord(session, message, notification, options)) };
  } catch (error) {
    const found = problemOf(error);
    if (!saysNoSuchPurchase(found) || message.attempts < QUICK_TRIES)
      return retry('waiting', found);
    result = { ...result, error: found };
  }
  result.processedAt ??= session.now();

  const awaitsPurchase = NEW_PURCHASE.test(notification.type ?? '') && age < AWAIT_NEW_PURCHASE;
  const dueAtGoogle = () => (awaitsPurchase ? result.error : null) ?? whyUnacknowledged(result);
  const tryGoogleAgain = async () => {
    if (!dueAtGoogle()) return;
    const again = await readAndRecord(session, message, notification, options).catch(
      (error: unknown) => void problemOf(error),
    );
    if (again) result = { ...result, ...again, error: null };
  };

  let unforwarded: Problem | null = null;
  if (options.forward && !result.forwardedAt && takeTurnToForward()) {
    const { purchase, tracking } = result;
    const body = toJson({ ...envelopeOf(message), notification, purchase, tracking }) as object;
    unforwarded = await forward(session, options.forward, body, tryGoogleAgain);
    if (!unforwarded) result.forwardedAt = session.now();
  }
  // This comes first, because a message that is `forwarding` queues for the backend.
  const due = dueAtGoogle();
  if (due) return retry('waiting', due);
  if (unforwarded) return retry('forwarding', unforwarded);
  if (options.forward && !result.forwardedAt)
    return { ...result, status: 'forwarding', error: null };
  const error = result.error ?? result.acknowledgement?.error ?? null;
  return withFinalStatus(session, result, 'done', error);
}

/** `null` also when trying again cannot help. */
function whyUnacknowledged({ acknowledgement }: ProcessedMessage): Problem | null {
  const error = acknowledgement?.error;
  return error && !['refused', 'rejected'].includes(error.code) ? error : null;
}

/** Google answered, and has no such purchase. That is no outage. */
export function saysNoSuchPurchase(found: Problem): boolean {
  return found.code === 'gone' || saysUnknownId(found);
}

export function unprocessed(
  message: StoredMessage,
  notification: Notification | null,
): ProcessedMessage {
  const { status, processedAt, forwardedAt } = message;
  return {
    ...(notification ?? unreadable(message.messageId)),
    status,
    processedAt,
    forwardedAt,
    purchase: null,
    tracking: null,
    acknowledgement: null,
    warnings: [],
    error: null,
  };
}

function withFinalStatus(
  session: Session,
  result: ProcessedMessage,
  status: MessageProgress['status'],
  error: Problem | null,
): ProcessedMessage {
  return { ...result, status, error, processedAt: result.processedAt ?? session.now() };
}

/** The notification only says where to look. All that is recorded comes from Google. */
async function readAndRecord(
  session: Session,
  message: StoredMessage,
  notification: Notification,
  options: ProcessOptions,
): Promise<Partial<ProcessedMessage>> {
  if (notification.kind === 'refund-review') await keepReview(session, message, notification);
  const location = await locateNotification(session, notification);
  if (!location) return {};
  const observation = await observePurchase(session, location);
  const voidedWhole = await confirmsWholeVoid(session, notification, observation.purchase);
  const { after } = await recordObservation(session, observation, false, (stored) => {
    const known = voidedWhole ? { ...stored, voidedWhole } : stored;
    return known.kind === 'product' && known.productIds.some((id) => options.track.includes(id))
      ? withTracking(known, { user: null, reference: null, quantity: null }, session.now())
      : known;
  });
  const { acknowledgement = null, warnings = [] } = await acknowledgeIfDue(after, options);
  const finished = afterAcknowledging(observation.purchase, acknowledgement, session.now());
  const { purchase } = await judgePurchase(session, finished);
  const latest = acknowledgement ? await findKnown(session, after.token) : null;
  return {
    purchase,
    tracking: toTracking(latest ?? after, session.now()),
    acknowledgement,
    warnings,
  };
}

/** A consumed product may still read as purchased after its refund, so its order is asked too. */
async function confirmsWholeVoid(session: Session, { kind }: Notification, purchase: Purchase) {
  const { packageName, orderId } = purchase;
  if (kind !== 'voided' || purchase.kind !== 'product' || !purchase.entitled || !orderId)
    return false;
  const order = await readOrder(session, packageName, orderId).catch((error: unknown) => {
    if (!saysUnknownId(problemOf(error))) throw error;
    return null;
  });
  return order !== null && isRefunded(order);
}

/** Google cannot be asked about a review, so this is the one thing taken on trust. */
async function keepReview(session: Session, message: StoredMessage, review: Notification) {
  const { orderId, pendingRefundToken } = review;
  if (!orderId || !pendingRefundToken || orderId.length > 200) return;
  await storeReview(await session.ledger(), {
    packageName: packageFor(session, review.packageName),
    orderId,
    pendingRefundToken,
    answerBy: later(review.eventTime ?? review.publishTime ?? message.receivedAt, DAY),
  });
}

async function acknowledgeIfDue(
  known: KnownPurchase,
  { acknowledge }: ProcessOptions,
): Promise<Partial<ProcessedMessage>> {
  if (!acknowledge || !awaitsAcknowledgement(known)) return {};
  if (known.verdict === 'failed') {
    return { warnings: ['Not acknowledged, because playbill verify has turned it down.'] };
  }
  const acknowledgement = await acknowledge.send(finishingWrite({ action: 'acknowledge', known }));
  return { acknowledgement };
}

import type { Notification } from '../billing/purchase/notification.js';
import { checkPackageName } from '../billing/purchase/package-name.js';
import { toNotification } from '../intake/notification.js';
import { makeRef } from '../intake/ref.js';
import { locate, type Location } from '../actions/purchase/lookup.js';
import { packageFor, type Session } from '../writes/session.js';
import { problem, problemOf, type Problem } from '../support/errors.js';

export const MALFORMED = problem('bad-input', 'The message holds no notification.', {
  hint: "Its data should be a JSON object in base64. Check what else publishes to Play's topic.",
});

/** What stands in for the notification of a malformed message. */
export function unreadable(messageId: string | null): Notification {
  return { ...toNotification({}), messageId, description: MALFORMED.message };
}

/** The purchase that a notification is about, or `null` if it names none. */
export async function locateNotification(
  session: Session,
  { token, orderId, packageName, productType }: Notification,
): Promise<Location | null> {
  if (!token && !orderId) return null;
  if (packageName !== null) checkPackageName(packageName);
  return locate(session, makeRef({ token, orderId, packageName, kindHint: productType }));
}

/**
 * Why a notification can never be processed here. It makes no request, so an outage never causes a
 * message to be ignored.
 */
export async function whyIgnored(
  session: Session,
  notification: Notification,
): Promise<Problem | null> {
  const { token, orderId, packageName } = notification;
  try {
    if (packageName !== null) checkPackageName(packageName);
    if (packageName !== null || orderId) packageFor(session, packageName);
    if (token) await locateNotification(session, notification);
    return null;
  } catch (error) {
    return problemOf(error);
  }
}

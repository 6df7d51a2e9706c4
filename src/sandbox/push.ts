import { request as requestHttp } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from './calendar.js';
import { notificationName } from './rules/notifications.js';
import type { Delivery } from './rules/topic.js';
import type { Sandbox } from './sandbox.js';

const POLL_MS = 100;
const TIMEOUT_MS = 10 * SECOND;
const ACCEPTED = [200, 201, 202, 204];
const SUBSCRIPTION = 'projects/playbill-sandbox/subscriptions/push';

export interface PushAttempt {
  messageId: string;
  notification: object;
  /** Such as `SUBSCRIPTION_RENEWED`. */
  type: string;
  attempt: number;
  /** The endpoint's status, or why there was none. */
  outcome: number | string;
  /** Null once the endpoint has accepted the message. */
  retryInMs: number | null;
}

/** Posts each notification to `url` as Pub/Sub would, until it is accepted or `signal` aborts. */
export async function pushNotifications(
  sandbox: Sandbox,
  url: string,
  signal: AbortSignal,
  onAttempt?: (attempt: PushAttempt) => void,
): Promise<void> {
  const subscription = `push:${url}`;
  while (!signal.aborted) {
    const [delivery] = sandbox.pull(subscription, 1);
    if (!delivery) {
      await sleep(POLL_MS, undefined, { signal }).catch(() => undefined);
      continue;
    }
    const { ackId, attempt, message, notification } = delivery;
    const outcome = await post(url, delivery, sandbox.pushToken(url), signal);
    const accepted = typeof outcome === 'number' && ACCEPTED.includes(outcome);
    const retryInMs = accepted ? null : Math.min(250 * 2 ** attempt, MINUTE);
    sandbox.settle(subscription, ackId, retryInMs ?? undefined);
    const type = notificationName(notification);
    onAttempt?.({ messageId: message.messageId, notification, type, attempt, outcome, retryInMs });
  }
}

async function post(url: string, { message }: Delivery, token: string, signal: AbortSignal) {
  const request = url.startsWith('https:') ? (await import('node:https')).request : requestHttp;
  const body = JSON.stringify({
    message: { ...message, message_id: message.messageId, publish_time: message.publishTime },
    subscription: SUBSCRIPTION,
  });
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  return new Promise<number | string>((resolve) => {
    const options = { method: 'POST', headers, signal, agent: false, timeout: TIMEOUT_MS };
    const outgoing = request(url, options, (response) => {
      response.destroy();
      resolve(response.statusCode ?? 0);
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error('no answer in 10 seconds')));
    outgoing.on('error', (error: NodeJS.ErrnoException) => resolve(error.code ?? error.message));
    outgoing.end(body);
  });
}

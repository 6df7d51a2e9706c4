import { SECOND, timestamp } from '../calendar.js';
import type { Message } from '../model.js';
import type { World } from '../world.js';

const ACK_DEADLINE = 10 * SECOND;

/** A message that was handed out and is not acknowledged. It is filed under its deadline. */
interface Lease {
  position: number;
  attempt: number;
}

export interface Delivery {
  ackId: string;
  attempt: number;
  /** Pub/Sub's `PubsubMessage`. */
  message: {
    data: string;
    messageId: string;
    publishTime: string;
    attributes?: Record<string, string>;
  };
  notification: object;
}

const leasesOf = ({ store }: World, subscription: string) =>
  store.collection<Lease>(`lease:${subscription}`);

export function isAckId(text: string): boolean {
  return /^ack-\d+-\d+$/.test(text);
}

/**
 * Hands out overdue messages, then new ones. A subscription comes into being when first pulled,
 * and gets its own copy of everything published since the sandbox was made.
 */
export function pull(world: World, subscription: string, limit: number): Delivery[] {
  const cursors = world.store.collection<number>('cursor');
  const leases = leasesOf(world, subscription);
  const batch = leases.between(0, world.now, limit);
  const cursor = cursors.get(subscription) ?? 0;
  const last = Math.min(world.state.counters.message, cursor + limit - batch.length);
  for (let position = cursor + 1; position <= last; position++)
    batch.push({ position, attempt: 0 });
  if (last > cursor) cursors.put(subscription, last);

  return batch.flatMap(({ position, attempt }) => {
    const lease = { position, attempt: attempt + 1 };
    const message = world.messages.get(String(position));
    leases.put(String(position), lease, world.now + ACK_DEADLINE);
    return message ? deliveryOf(message, lease) : [];
  });
}

function deliveryOf({ id, publishedAt, notification, tester }: Message, lease: Lease): Delivery {
  const data = Buffer.from(JSON.stringify(notification)).toString('base64');
  const attributes = tester === undefined ? undefined : { is_test_purchase: String(tester) };
  return {
    ackId: `ack-${lease.position}-${lease.attempt}`,
    attempt: lease.attempt,
    message: {
      data,
      messageId: id,
      publishTime: timestamp(publishedAt),
      ...(attributes && { attributes }),
    },
    notification,
  };
}

/** Acknowledges a delivery or, given a delay, has it handed out again after that long. */
export function settle(world: World, subscription: string, ackId: string, redeliverIn?: number) {
  const [, position = '', attempt] = ackId.split('-');
  const leases = leasesOf(world, subscription);
  const lease = leases.get(position);
  // Once a message has been handed out again, the id of an earlier delivery has no effect.
  if (lease?.attempt !== Number(attempt)) return;
  if (redeliverIn === undefined) leases.remove(position);
  else leases.put(position, lease, world.now + redeliverIn);
}

import type { pubsub_v1 as PubSub } from 'googleapis/build/src/apis/pubsub/v1.js';
import { problemOf } from '../../support/errors.js';
import { isObject, type JsonObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { path, type ReadRequest } from '../http/request.js';

export interface Subscription {
  project: string;
  name: string;
}

export interface PulledMessage {
  ackId: string;
  message: JsonObject;
}

export function pullRequest(
  subscription: Subscription,
  maxMessages: number,
  returnImmediately?: true,
): ReadRequest {
  const body = { maxMessages, ...(returnImmediately && { returnImmediately }) };
  return call(subscription, 'pull', body satisfies PubSub.Schema$PullRequest);
}

export function acknowledgeMessagesRequest(
  subscription: Subscription,
  ackIds: string[],
): ReadRequest {
  return call(subscription, 'acknowledge', { ackIds } satisfies PubSub.Schema$AcknowledgeRequest);
}

/** Harmless to repeat: whatever a lost reply held is delivered again. */
export async function pullMessages(
  play: PlayClient,
  subscription: Subscription,
  maxMessages: number,
): Promise<PulledMessage[]> {
  const { clock, transport } = play.connection;
  const startedAt = clock.now();
  const { receivedMessages } = await play
    .read(pullRequest(subscription, maxMessages))
    .catch((error: unknown) => {
      const timedOut = clock.now() - startedAt >= transport.timeoutMs;
      if (problemOf(error).code !== 'unreachable' || !timedOut) throw error;
      // Pub/Sub holds a pull open while it has nothing. This tells that from an outage.
      return play.read(pullRequest(subscription, maxMessages, true));
    });
  return (Array.isArray(receivedMessages) ? receivedMessages : [])
    .filter(isObject)
    .flatMap(({ ackId, message }) =>
      typeof ackId === 'string' ? { ackId, message: isObject(message) ? message : {} } : [],
    );
}

function call({ project, name }: Subscription, verb: string, body: JsonObject): ReadRequest {
  const resource = path`/v1/projects/${project}/subscriptions/${name}`;
  return {
    // Pulling and acknowledging messages changes no purchase.
    effect: 'none',
    api: 'pubsub',
    bucket: 'pubsub',
    method: 'POST',
    path: `${resource}:${verb}`,
    body,
    packageName: null,
  };
}

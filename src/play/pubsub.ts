import type { pubsub_v1 as PubSub } from 'googleapis/build/src/apis/pubsub/v1.js';
import { isObject, type JsonObject } from '../support/json.js';
import type { PlayClient } from './client.js';
import { path, type PlayRequest } from './request.js';

export interface Subscription {
  project: string;
  name: string;
}

export interface PulledMessage {
  ackId: string;
  message: JsonObject;
}

export function pullRequest(subscription: Subscription, maxMessages: number): PlayRequest {
  return call(subscription, 'pull', { maxMessages } satisfies PubSub.Schema$PullRequest);
}

export function acknowledgeMessagesRequest(
  subscription: Subscription,
  ackIds: string[],
): PlayRequest {
  return call(subscription, 'acknowledge', { ackIds } satisfies PubSub.Schema$AcknowledgeRequest);
}

/** Harmless to repeat: whatever a lost reply held is delivered again. */
export async function pullMessages(
  play: PlayClient,
  subscription: Subscription,
  maxMessages: number,
): Promise<PulledMessage[]> {
  const { receivedMessages } = await play.read(pullRequest(subscription, maxMessages));
  return (Array.isArray(receivedMessages) ? receivedMessages : [])
    .filter(isObject)
    .flatMap(({ ackId, message }) =>
      typeof ackId === 'string' ? { ackId, message: isObject(message) ? message : {} } : [],
    );
}

function call({ project, name }: Subscription, verb: string, body: JsonObject): PlayRequest {
  const resource = path`/v1/projects/${project}/subscriptions/${name}`;
  return {
    api: 'pubsub',
    bucket: 'pubsub',
    method: 'POST',
    path: `${resource}:${verb}`,
    body,
    packageName: null,
  };
}

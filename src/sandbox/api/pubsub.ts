import { SECOND } from '../calendar.js';
import { invalidArgument } from '../errors.js';
import { notificationName } from '../rules/notifications.js';
import { publicKey } from '../rules/signing.js';
import { isAckId, pull, settle } from '../rules/topic.js';
import { unlessEmpty } from './paging.js';
import type { Call, Route } from './route.js';
import { flag, int32, list, message, text } from './shape.js';

const SUBSCRIPTION = '/v1/projects/{project}/subscriptions/{name}';
const MAX_BATCH = 1000;

const pullRequest = message({ maxMessages: int32, returnImmediately: flag });
const acknowledgeRequest = message({ ackIds: list(text) });
const deadlineRequest = message({ ackIds: list(text), ackDeadlineSeconds: int32 });

const subscriptionOf = (call: Call) => `${call.param('project')}/${call.param('name')}`;

function servePull(call: Call): object {
  const { maxMessages = 0 } = call.body(pullRequest);
  if (maxMessages < 1) throw invalidArgument('max_messages must be a positive integer.');
  const deliveries = pull(call.world, subscriptionOf(call), Math.min(maxMessages, MAX_BATCH));
  call.notifications = deliveries.map(({ notification }) => notificationName(notification));
  return {
    receivedMessages: unlessEmpty(deliveries.map(({ ackId, message }) => ({ ackId, message }))),
  };
}

function settleAll(call: Call, ackIds: string[] = [], redeliverIn?: number): object {
  if (ackIds.length === 0)
    throw invalidArgument('You have not specified an ack ID in the request.');
  if (!ackIds.every(isAckId)) throw invalidArgument('You have passed an invalid ack ID.');
  for (const ackId of ackIds) settle(call.world, subscriptionOf(call), ackId, redeliverIn);
  return {};
}

function serveDeadline(call: Call): object {
  const { ackIds, ackDeadlineSeconds: seconds = 0 } = call.body(deadlineRequest);
  if (seconds < 0 || seconds > 600) throw invalidArgument('ack_deadline_seconds must be 0 to 600.');
  return settleAll(call, ackIds, seconds * SECOND);
}

export const pubsubRoutes: Route[] = [
  { call: 'pubsub.pull', method: 'POST', path: `${SUBSCRIPTION}:pull`, serve: servePull },
  {
    call: 'pubsub.acknowledge',
    method: 'POST',
    path: `${SUBSCRIPTION}:acknowledge`,
    serve: (call) => settleAll(call, call.body(acknowledgeRequest).ackIds),
  },
  {
    call: 'pubsub.modifyAckDeadline',
    method: 'POST',
    path: `${SUBSCRIPTION}:modifyAckDeadline`,
    serve: serveDeadline,
  },
];

/** The key that signs pushes, where a verifier looks for Google's. */
export const certificateRoutes: Route[] = [
  {
    call: 'certs.pem',
    method: 'GET',
    path: '/oauth2/v1/certs',
    serve({ world }) {
      const { id, key } = publicKey(world);
      return { [id]: key.export({ type: 'spki', format: 'pem' }) };
    },
  },
  {
    call: 'certs.jwk',
    method: 'GET',
    path: '/oauth2/v3/certs',
    serve({ world }) {
      const { id, key } = publicKey(world);
      return { keys: [{ ...key.export({ format: 'jwk' }), kid: id, alg: 'RS256', use: 'sig' }] };
    },
  },
];

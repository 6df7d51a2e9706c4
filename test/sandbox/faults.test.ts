import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openSandbox } from '../../src/sandbox/index.js';
import { scratchFolder } from '../support/cli.js';
import { until } from '../support/spawn.js';
import { DAY, google, START } from './google.js';

test.each([
  ['drop', 'broken', false],
  ['apply-then-drop', 'broken', true],
  ['truncated', 'broken', true],
  ['error', '503 backendError', false],
  ['apply-then-error', '503 backendError', true],
  ['html', '502', false],
  ['apply-then-html', '502', true],
  ['quota', '429 rateLimitExceeded', false],
  ['quota-403', '403 rateLimitExceeded', false],
  ['conflict', '409 concurrentUpdate', false],
  ['permission', '401 permissionDenied', false],
  ['slow', '204', true],
])('%s: the reply is %s, and applied is %s', async (kind, expected, applied) => {
  const { sandbox, post, order, orderPath, requests } = await google();
  sandbox.addFault({ kind, delayMs: 5 });
  const reply = await post(`${orderPath('active')}:refund`).catch(() => ({ outcome: 'broken' }));
  expect(reply.outcome).toBe(expected);
  expect(requests).toMatchObject([{ call: 'orders.refund', write: true, applied, fault: kind }]);
  expect((await order('active')).state).toBe(applied ? 'REFUNDED' : 'PROCESSED');
});

test.each([
  ['hang', false],
  ['apply-then-hang', true],
  ['slow', true],
])('%s holds the connection until the server closes', async (kind, applied) => {
  const { sandbox, post, orderPath, requests, server } = await google();
  sandbox.addFault({ kind, delayMs: 3_600_000 });
  const reply = post(`${orderPath('active')}:refund`).catch(() => 'broken');
  await until(() => requests.length);
  await server.close();
  expect([await reply, requests[0].applied]).toEqual(['broken', applied]);
});

test('a fault picks its requests by call, path, skip and count', async () => {
  const { sandbox, get, orderPath } = await google();
  const path = orderPath('active');
  sandbox.addFault({ kind: 'quota', on: 'orders.get', path, skip: 1, count: 2, retryAfter: 7 });
  const seen = [];
  for (const next of [path, 'subscriptions', orderPath('grace'), path, path, path]) {
    seen.push((await get(next)).headers.get('retry-after'));
  }
  expect(seen).toEqual([null, null, null, '7', '7', null]);
  expect(sandbox.faults()).toEqual([]);
});

test('after a lagging write, only reads of what it changed are stale', async () => {
  const { sandbox, post, order, orderPath, state, voided } = await google();
  const voidedBefore = await voided();
  sandbox.addFault({ kind: 'lag', reads: 3 });
  await post(`${orderPath('active')}:refund?revoke=true`);
  await order('grace');
  expect((await order('active')).state).toBe('PROCESSED');
  expect((await post(`${orderPath('active')}:refund`)).status).toBe(400);
  expect(await state('active')).toBe('ACTIVE');
  expect(await voided()).toEqual(voidedBefore);
  expect([(await order('active')).state, await state('active')]).toEqual(['REFUNDED', 'EXPIRED']);
});

test('two connections to one file share purchases, clock and faults', () => {
  const options = { file: join(scratchFolder(), 'new', 'state.db'), now: () => START };
  const [one, other] = [openSandbox(options), openSandbox(options)];
  const { token } = one.buy({ productId: 'lifetime' });
  one.advance(DAY);
  one.addFault({ kind: 'drop' });
  expect(other.purchase(token).name).toBe('purchase-1');
  expect([other.now(), other.faults().length]).toEqual([START + DAY, 1]);
  other.reset();
  expect(() => one.purchase(token)).toThrow('no purchase');
  expect([one.now(), one.faults()]).toEqual([START, []]);
  one.close();
  other.close();
});

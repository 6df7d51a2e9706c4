import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSandbox } from '../../src/sandbox/index.js';
import { scratchFolder } from '../support/cli.js';

// The released version stored this sandbox, with a moved clock, waiting faults and lagging reads,
// and then gave the replies in the JSON file.
const FROZEN = 'fixtures/frozen/sandbox-v1';

function openFrozen() {
  const { now, replies } = JSON.parse(readFileSync(`${FROZEN}.json`, 'utf8'));
  const file = join(scratchFolder(), 'state.db');
  copyFileSync(`${FROZEN}.db`, file);
  openSandbox({ file, now: () => now }).close();
  const sandbox = openSandbox({ file, now: () => now });
  onTestFinished(() => sandbox.close());
  const get = (url) => {
    const { status, body } = sandbox.handle({
      method: 'GET',
      url,
      headers: { authorization: 'Bearer x' },
    });
    return { status, body: JSON.parse(body) };
  };
  return { sandbox, replies, get };
}

test('a sandbox stored by the released version answers all that it answered then', () => {
  const { replies, get } = openFrozen();
  // The catalogue is part of the program and not of the stored state, so it may grow.
  const stored = replies.filter(({ path }) => !/app\/(subscriptions|oneTimeProducts)/.test(path));
  expect(stored.length).toBe(94);
  for (const { path, status, body } of stored)
    expect(get(path), path).toMatchObject({ status, body });
});

test('its purchases go on renewing in their own currency', () => {
  const { sandbox, get } = openFrozen();
  const { orderId } = sandbox.trigger('renew', 'ada');
  const order = get(`/androidpublisher/v3/applications/com.example.app/orders/${orderId}`);
  expect(order.body.total).toEqual({ currencyCode: 'JPY', units: '150' });
});

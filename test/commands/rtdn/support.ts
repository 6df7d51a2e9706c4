import { fakeGoogle } from '../../support/fake-google.js';
import { until } from '../../support/spawn.js';
import { onTestFinished } from 'vitest';

export const base64 = (value) => Buffer.from(JSON.stringify(value)).toString('base64');

export function notification(payload, packageName = 'com.example.app') {
  return { version: '1.0', packageName, eventTimeMillis: String(Date.now()), ...payload };
}

export const about = (purchaseToken, notificationType = 4) =>
  notification({ subscriptionNotification: { version: '1.0', notificationType, purchaseToken } });

export const TEST = notification({ testNotification: { version: '1.0' } });

export const envelope = (content, messageId) => ({
  message: { data: base64(content), messageId: String(messageId) },
  subscription: 'projects/p/subscriptions/s',
});

export async function push(url, body, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const reply = await fetch(url, { method: 'POST', body: text, headers });
  await reply.arrayBuffer();
  return reply.status;
}

export const urlIn = (text) => /Listening on (http:\S+)/.exec(text)?.[1];

/** Starts a command that runs until it is stopped, in this process, with its results as they come. */
export function running(world, line) {
  const interruption = new AbortController();
  let output = '';
  const finished = world.run(`${line} --format jsonl`, {
    signal: interruption.signal,
    onOutput: (text) => (output += text),
  });
  const stop = () => {
    interruption.abort();
    return finished;
  };
  onTestFinished(async () => void (await stop()));
  const results = () => (output.match(/^\{.*/gm) ?? []).map((json) => JSON.parse(json));
  return {
    stop,
    results,
    output: () => output,
    processed: (count) => until(() => results().length >= count && results()),
  };
}

export async function listening(world, flags = '--no-auth') {
  const listener = running(world, `rtdn listen --port 0 ${flags}`);
  return { ...listener, url: await until(() => urlIn(listener.output())) };
}

/** The team's own server. It answers with each of `statuses` in turn, and then 204. */
export function backend(...statuses) {
  return fakeGoogle(() => ({ status: statuses.shift() ?? 204, body: '' }));
}

export const stored = async (world, flags = '') =>
  (await world.run(`rtdn list ${flags} --json`)).results();

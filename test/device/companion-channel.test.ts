import fc from 'fast-check';
import { expect, test } from 'vitest';
import { until } from '../support/spawn.js';
import { greetApp, SECRET, startApp } from './companion-direct.js';
import { describeWith } from './stand-in/tools.js';

const OPERATIONS = [
  'connect',
  'features',
  'country',
  'products',
  'purchases',
  'buy',
  'acknowledge',
  'consume',
  'external-token',
];
const NAMES = [
  'ids',
  'items',
  'product',
  'token',
  'mode',
  'trial',
  'link',
  'url',
  'oldToken',
  'accountId',
  'billing',
];

describeWith(['jdk'], "the companion's channel", () => {
  test('admits only adb, with the secret and the version, and only once', async () => {
    const { dial, app, store, log } = await startApp();
    const otherApp = dial(10_123);
    otherApp.peer.write(
      `${JSON.stringify({ v: 1, id: 0, op: 'hello', params: { secret: SECRET } })}\n`,
    );
    await otherApp.closed;
    expect(otherApp.heard).toEqual([]);

    expect(await dial().send('hello', { secret: 'guess' })).toMatchObject({ code: 'unauthorized' });
    expect(await dial().send('purchases')).toMatchObject({ code: 'unauthorized' });
    expect(await dial().send('hello', { secret: SECRET }, { v: 2 })).toMatchObject({
      code: 'version',
    });
    const flood = dial();
    flood.peer.write('x'.repeat(2 ** 20 + 1));
    await flood.closed;
    expect(store.calls).toEqual([]);

    // A caller that says nothing keeps nobody out.
    dial();
    const ours = dial(0);
    expect(await ours.send('hello', { secret: SECRET })).toEqual({
      packageName: 'com.example.app',
    });
    expect(await dial().send('hello', { secret: SECRET })).toMatchObject({ code: 'busy' });
    expect(await ours.send('connect')).toMatchObject({ response: 'OK' });

    ours.peer.end();
    expect(await app.output).toBe('INSTRUMENTATION_CODE: -1\n');
    expect(store.calls.at(-1).call).toBe('close');
    expect(log.join()).not.toContain(SECRET);
  });

  test('answers any line with one error or one result, and lives on', async () => {
    const { peer, heard, send, log } = await greetApp();
    const noise = fc.sample(fc.oneof(fc.string({ unit: 'binary' }), fc.json()), {
      seed: 6,
      numRuns: 200,
    });
    const lines = [
      ...noise.map((text) => text.replaceAll('\n', ' ')),
      '['.repeat(100_000),
      '{"v":1',
      '{"v":1,"x":"\\u12"}',
    ];
    peer.write(`${lines.join('\n')}\n`);
    await until(() => heard.length === 1 + lines.length);
    expect(heard.slice(1).every(({ id, error }) => id === null && error)).toBe(true);

    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, true, 7, '', 'premium', 'deferred', 'prefer', 'play'),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom(...NAMES), tie('value'), { maxKeys: 4 }),
      ),
    }));
    const request = fc.tuple(
      fc.constantFrom(...OPERATIONS, 'explode', ''),
      fc.dictionary(fc.constantFrom(...NAMES), value, { maxKeys: 4 }),
    );
    const requests = fc.sample(request, { seed: 6, numRuns: 400 });
    const replies = await Promise.all(
      requests.map(([op, params]) => send(op, { ...params, preview: true })),
    );
    expect(replies.filter(({ code }) => code === 'internal' || code === 'timeout')).toEqual([]);
    expect(await send('country')).toMatchObject({ country: 'US' });
    expect(heard).toHaveLength(1 + lines.length + requests.length + 1);
    expect(log.join()).not.toContain('AndroidRuntime');
  });
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import * as output from '../../src/device/adb/output.js';
import { Channel, ChannelClosed } from '../../src/device/companion/channel.js';
import { RESULTS } from '../../src/device/companion/protocol.js';
import { junitReport } from '../../src/device/scenario/junit.js';
import { parseScenario } from '../../src/device/scenario/scenario.js';
import { nextMove } from '../../src/device/sheet/next-move.js';
import { parseScreen } from '../../src/device/sheet/screen.js';
import { PlaybillError, problem } from '../../src/support/errors.js';
import { ROOT } from '../support/cli.js';

const RUNS = { seed: 6, numRuns: 300 };
const anyText = fc.string({ unit: 'binary' });

describe('adb output', () => {
  test('devices, as each kind of connection prints them', () => {
    const text = `adb server version (39) doesn't match this client (41); killing...\r
* daemon started successfully\r
List of devices attached\r
R5CT1234ABC            device usb:1-1 product:a54x model:SM_A546B device:a54x transport_id:1\r
emulator-5554\toffline
adb-R5C-x1 (2)._adb-tls-connect._tcp device product:p model:Pixel_8 device:shiba
0123456789             no permissions (user in plugdev group; are your udev rules wrong?); see [http://x] usb:3-2
`;
    expect(output.parseDevices(text)).toEqual([
      { serial: 'R5CT1234ABC', state: 'device', model: 'SM A546B' },
      { serial: 'emulator-5554', state: 'offline', model: null },
      { serial: 'adb-R5C-x1 (2)._adb-tls-connect._tcp', state: 'device', model: 'Pixel 8' },
      { serial: '0123456789', state: 'no permissions', model: null },
    ]);
  });

  test('an updated system app is read from its update, and a longer name is another app', () => {
    const entry = (name, version) => `  Package [${name}] (1a):\n    versionName=${version}\n`;
    const text = `${entry('a.b.c', 1)}${entry('a.b', 48)}Hidden system packages:\n${entry('a.b', 20)}    versionCode=5`;
    expect(output.parsePackage(text, 'a.b')).toEqual({
      versionName: '48',
      versionCode: null,
      installer: null,
      enabled: true,
    });
    expect(output.parsePackage(text, 'a')).toBeNull();
  });

  test('silence is unknown, never "unlocked" or "installed"', () => {
    expect([output.parseLocked(''), output.parseAwake(''), output.parsePackageFailure('')]).toEqual(
      [null, null, 'no answer'],
    );
  });

  const pieces = [
    '\n',
    '\r\n',
    ' ',
    '\t',
    'device',
    'Package [a] (',
    'User 0:',
    '[',
    ']: [',
    'error: ',
    "device '",
    'INSTRUMENTATION_RESULT: ',
    '<hierarchy>',
    '</hierarchy>',
    '<node text="',
    '" package="com.android.vending"',
    '/>',
    '&',
    '<!--',
    'visa ',
  ];
  const readAll = (text) => {
    for (const parse of Object.values(output)) parse(text, 'a');
    nextMove(parseScreen(text) ?? [], 'approves', []);
    nextMove(parseScreen(`<hierarchy>${text}</hierarchy>`) ?? [], 'approves', []);
  };

  test('no text makes a reader throw', () => {
    const text = fc
      .array(fc.oneof(fc.constantFrom(...pieces), anyText), { maxLength: 30 })
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(text, (each) => {
        expect(() => readAll(each)).not.toThrow();
      }),
      RUNS,
    );
  });

  // A pattern that backtracks would take minutes on these, and so run into the test's time limit.
  test.each(pieces)('nor does a flood of %j', (piece) => {
    expect(() => readAll(`x${piece.repeat(200_000 / piece.length)}`)).not.toThrow();
  });
});

describe("the companion's protocol", () => {
  function ask(op, chunks, onEvent?) {
    const stream = new Duplex({
      read() {},
      write: (_chunk, _encoding, done) => done(),
      allowHalfOpen: false,
    });
    const reply = new Channel(stream).request(op, {}, { timeoutMs: 60_000, onEvent });
    for (const chunk of chunks) stream.push(chunk);
    stream.push(null);
    return reply.catch((error) => error);
  }
  const line = (message) => `${JSON.stringify({ v: 1, id: 0, ...message })}\n`;

  test('a reply reads the same however it is cut, even within a character', async () => {
    const others = line({ id: 5, result: {} }) + line({ event: 'new', details: {} });
    const bytes = Buffer.from(
      others +
        line({ result: { packageName: 'é€😀', later: 1 } }) +
        line({ result: { packageName: 'echo' } }),
    );
    const property = fc.asyncProperty(
      fc.array(fc.nat(bytes.length), { maxLength: 8 }),
      async (cuts) => {
        const ends = [0, ...cuts.sort((a, b) => a - b), bytes.length];
        const events = [];
        const reply = await ask(
          'hello',
          ends.slice(1).map((end, index) => bytes.subarray(ends[index], end)),
          (name) => events.push(name),
        );
        expect([reply, events]).toEqual([{ packageName: 'é€😀' }, ['new']]);
      },
    );
    await fc.assert(property, RUNS);
  });

  test('another version, and a line without end, are refused with the fix', async () => {
    expect((await ask('hello', [line({ v: 2, result: {} })])).problem).toMatchObject({
      message: 'The companion speaks protocol 2, and playbill 1.',
      hint: expect.stringContaining('device install'),
    });
    expect((await ask('hello', Array(17).fill('x'.repeat(2 ** 20)))).message).toContain(
      'cannot read',
    );
  });

  test('anything else is an expected error', async () => {
    const names = fc.constantFrom(
      'response',
      'purchase',
      'products',
      'purchases',
      'items',
      'code',
      'message',
      '__proto__',
    );
    const body = fc.dictionary(names, fc.jsonValue({ maxDepth: 2 }));
    const message = fc
      .tuple(fc.constantFrom('result', 'error', 'event'), body)
      .map(([key, value]) => line({ [key]: value }));
    const error = fc
      .constantFrom('constructor', 'toString', 'new-code')
      .map((code) => line({ error: { code, message: 'm' } }));
    const chunks = fc.array(
      fc.oneof(
        message,
        error,
        fc.json().map((text) => `${text}\n`),
        fc.uint8Array(),
      ),
      { maxLength: 3 },
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(RESULTS)),
      chunks,
      async (op, sent) => {
        const reply = await ask(op, sent);
        expect(reply instanceof PlaybillError || reply instanceof ChannelClosed).toBe(true);
      },
    );
    await fc.assert(property, RUNS);
  });
});

test('a damaged scenario is read or refused, and never crashes the reader', () => {
  const lines = readFileSync(join(ROOT, 'fixtures/device/frozen-scenario-v1.yaml'), 'utf8').split(
    '\n',
  );
  const damage = fc.oneof(
    anyText,
    fc.constantFrom(
      '',
      '[]',
      '{}',
      '$bag',
      '$bag.items.9.offer',
      '$run.x',
      '__proto__',
      '*a',
      '[[a]]',
      '{ not: {} }',
      '!!binary x',
      '{ a: b }',
    ),
  );
  const property = fc.property(fc.nat(lines.length - 1), fc.nat(6), damage, (index, word, text) => {
    const words = lines[index].split(/(?<=\S )/);
    const damaged = lines
      .with(index, words.with(word % words.length, `${text} `).join(''))
      .join('\n');
    try {
      parseScenario({ file: 'f', name: 'n', text: damaged }, new Map([['plan', 'monthly']]));
    } catch (error) {
      expect(error.problem?.code, error.stack).toBe('bad-input');
    }
  });
  fc.assert(property, RUNS);
});

test('any text leaves the JUnit report well-formed', () => {
  const property = fc.property(
    fc.oneof(anyText, fc.constantFrom(']]>', '"/><x', '\0', '\ud800')),
    (text) => {
      const error = problem('check-failed', text, { details: [text] });
      const steps = [{ step: text, status: 'failed', summary: text, durationMs: 1, error }];
      const xml = junitReport([{ name: text, steps, cleanUp: [], error, screenshot: text }], {
        device: text,
      });
      const tags = [];
      const parser = new SaxesParser();
      parser.on('opentag', ({ name }) => tags.push(name));
      parser.write(xml).close();
      expect(tags.join(' ')).toBe(
        'testsuites testsuite properties property testcase failure system-out',
      );
    },
  );
  fc.assert(property, RUNS);
});

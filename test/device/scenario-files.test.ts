import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';

/** With no adb on PATH: whatever is refused here is refused before a phone is looked for. */
function smoke(content, flags = '') {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'mine.yaml'), content);
  return runCli(`device smoke mine.yaml -p com.example.app --yes --json ${flags}`, {
    cwd,
    env: { PLAYBILL_HOME: cwd, HOME: cwd, PATH: '' },
  });
}

const BUY = 'steps:\n- device.buy: coins\n  as: it\n';

test.each([
  ['', 'Line 1: The file must hold names and values.'],
  ['name: x', 'Line 1: steps is missing.'],
  ['steps: []', 'Line 1: steps is empty.'],
  ['version: 2\nsteps: [device.connect]', 'Line 1: version must be 1.'],
  ['step: []\nsteps: [device.connect]', 'Line 1: The file takes no "step".'],
  ['billing: paypal\nsteps: [device.connect]', 'Line 1: billing must be play, user-choice'],
  ['steps:\n\t- device.connect', 'Line 2: Tabs are not allowed as indentation.'],
  ['steps: [device.connect]\n---\nsteps: []', 'A file holds one scenario.'],
  [
    'steps:\n- device.conect',
    'Line 2: There is no step "device.conect". Did you mean device.connect?',
  ],
  ['steps:\n- consume: x', 'Did you mean device.consume or server.consume?'],
  ['steps:\n- constructor', 'There is no step "constructor".'],
  [
    'steps:\n- device.buy:\n  product: coins',
    'Line 3: Beside device.buy a step takes as, expect and within, not "product".',
  ],
  ['steps:\n- device.buy:\n    product: a\n    plan: b', 'Line 4: device.buy takes no "plan".'],
  ['steps:\n- device.buy: { product: a, card: visa }', 'card must be approves, declines'],
  [
    'steps:\n- device.buy: { product: a, personalized: maybe }',
    'personalized: Write true or false.',
  ],
  [
    'steps:\n- device.buy: { product: a, mode: deferred }',
    'A replacement needs a purchase to replace.',
  ],
  ['steps:\n- device.buy: $coins', 'Line 2: $coins is neither an input nor an earlier step.'],
  ['steps:\n- device.buy: a\n  within: 1min', 'Line 3: device.buy is never repeated'],
  ['steps:\n- wait: soon', '"soon" is not a length of time.'],
  ['steps:\n- wait: 3h', 'two hours at most'],
  ['steps:\n- device.external-token', 'no token to ask for under billing: play'],
  ['steps:\n- server.revoke: a.real-token', 'Name an earlier device.buy step'],
  [
    'steps:\n- device.country:\n  as: c\n- server.verify: $c',
    'Line 4: purchase: Name an earlier device.buy step',
  ],
  [`${BUY}- server.refund: $it`, 'Line 4: revoke: Write true or false.'],
  [
    `${BUY}- server.verify: $it\n  expect:\n    entiteld: true`,
    'Line 6: The result of server.verify has no "entiteld". Did you mean entitled?',
  ],
  [`${BUY}- server.verify: $it\n  expect: { state: { oneof: [a] } }`, 'Did you mean oneOf?'],
  [
    `${BUY}- server.verify: $it\n  expect: { orderId: $it.purchase.order }`,
    '$it has no "purchase.order". Did you mean orderId?',
  ],
  [`${BUY}- device.country:\n  as: it`, 'Line 5: The name it is already in use.'],
  [
    'billing: user-choice\nsteps:\n- server.report: { id: a, token: t, type: one-time, currency: USD, region: US, gross: 1.99 }',
    'Line 3: One figure does not settle the tax.',
  ],
  ['steps: &loop [*loop]', 'circular'],
  [
    `a: &a [x,x,x,x,x,x,x,x,x]\nb: &b [${'*a,'.repeat(9)}]\nc: &c [${'*b,'.repeat(9)}]\nsteps: [${'*c,'.repeat(9)}]`,
    'alias',
  ],
])('refuses %j', async (yaml, complaint) => {
  const ran = await smoke(yaml);
  expect(ran.code).toBe(2);
  expect(ran.json().error.details.join('\n')).toContain(complaint);
});

test('inputs are checked with their values, and missing or stray ones are named', async () => {
  const yaml =
    'inputs:\n  card: which test card\nsteps:\n- device.buy: { product: a, card: $card }';
  expect((await smoke(yaml)).json().error).toMatchObject({
    details: ['card: which test card'],
    hint: 'Add --set card=…',
  });
  expect((await smoke(yaml, '--set card=visa')).text).toContain('card must be approves');
  expect((await smoke(yaml, '--set card=declines --set crad=x')).text).toContain(
    'has an input \\"crad\\"',
  );
  expect((await smoke(yaml, '--set card')).text).toContain('Write NAME=VALUE');
  expect((await smoke(yaml, '--set card=declines --dry-run')).result()).toMatchObject({
    name: 'mine',
    status: 'planned',
    changes: true,
  });
  expect((await smoke(yaml, '--set card=declines')).code).toBe(6);
});

test('a file as Windows saves it reads the same', async () => {
  const text = readFileSync(join(ROOT, 'scenarios/upgrade.yaml'), 'utf8');
  const read = async (content) => ({ ...(await smoke(content, '--list')).result(), file: null });
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  expect((await read(text)).steps).toHaveLength(6);
  expect(await read(windows)).toEqual(await read(text));
  expect(await read(`\`\`\`yaml\n${text}\`\`\`\n`)).toEqual(await read(text));
  expect((await smoke(Buffer.from('steps: []\nname: café', 'latin1'))).text).toMatch(
    /Line 2 of .* is not UTF-8/,
  );
  expect(await read(Buffer.from(windows, 'utf16le'))).toEqual(await read(text));
});

test('a folder means its YAML files, and an unknown name lists the shipped ones', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'suite'));
  for (const name of ['b.yml', 'a.yaml', 'notes.txt'])
    writeFileSync(join(cwd, 'suite', name), 'steps: [device.connect]');
  const run = (line) =>
    runCli(`device smoke ${line} --dry-run --json`, { cwd, env: { PLAYBILL_HOME: cwd } });
  expect((await run('suite connection')).results().map(({ name }) => name)).toEqual([
    'a',
    'b',
    'connection',
  ]);
  expect((await run('consumables')).json().error.hint).toContain('consumable, declined');
  expect((await run('gone.yaml')).text).toContain('There is no file');
  expect((await run('user-choice --set subscription=a --set basePlan=b')).text).toContain(
    'Add --manual',
  );
  expect((await run('')).results().map(({ changes }) => changes)).toEqual([false, false]);
});

test('a file past the limit is refused unread', async () => {
  expect((await smoke('#'.repeat(300_000))).text).toContain('larger than');
});

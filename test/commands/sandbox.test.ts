import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import { spawnCli, until } from '../support/spawn.js';
import { APP } from '../sandbox/google.js';

function home() {
  const folder = scratchFolder();
  const env = { PLAYBILL_HOME: folder };
  const run = (line, options = {}) => runCli(line, { env, ...options });
  return { folder, env, run, value: async (line) => (await run(line)).stdout.trim() };
}

test('list is marked as a sandbox, fits a terminal, and gives a pipe the ids', async () => {
  const { run, value } = home();
  const shown = await run('sandbox list', { terminal: true });
  expect(shown.stderr).toContain('[SANDBOX]');
  expect(shown.stdout).toMatch(/^grace +premium +grace +Card declined, has access$/m);
  expect(shown.stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);

  const ids = `${await value('sandbox order renewed')}\t${await value('sandbox token renewed')}`;
  expect(ids).toMatch(/^GPA\.[\d-]+\.\.2\t[a-p]{24}\.AO-J1O[\w-]+$/);
  expect((await run('sandbox list')).stdout).toContain(ids);
  expect((await run('sandbox list --json')).json().sandbox).toBe(true);
});

test('a purchase is bought, declined and recovered across commands', async () => {
  const { run } = home();
  await run('sandbox reset --empty');
  const bought = await run('sandbox buy premium --name ada --acknowledged --add-on addon_sport');
  expect(bought.text).toContain('Product premium + addon_sport (monthly)');
  await run('sandbox trigger decline-card ada');
  expect((await run('sandbox advance 1 month')).text).toContain('ada active → grace, 1 new order');
  expect((await run('sandbox trigger fix-card ada --json')).result().state).toBe('active');
  const change = await run('sandbox buy basic --replaces ada --mode without-proration --json');
  expect(change.result()).toMatchObject({ name: 'purchase-1', productId: 'basic' });
  expect((await run('sandbox list --json')).results().map(({ state }) => state)).toEqual([
    'expired',
    'active',
  ]);
});

test('faults wait for the command that follows', async () => {
  const { run, value } = home();
  const set = await run('sandbox fault permission --count always --json');
  expect(set.results()).toMatchObject([{ kind: 'permission', on: 'any', count: null }]);
  const inspect = `--sandbox inspect ${await value('sandbox token active')}`;
  expect((await run(inspect)).code).toBe(3);
  expect((await run('sandbox fault --clear')).stderr).toContain('No fault is waiting');
  expect((await run(inspect)).code).toBe(0);
});

test('a receipt, its key and the tokens print bare, for a shell', async () => {
  const { value } = home();
  const { originalJson } = JSON.parse(await value('sandbox receipt coins'));
  expect(JSON.parse(originalJson).purchaseToken).toBe(await value('sandbox token coins'));
  expect(await value('sandbox license-key')).toMatch(/^MIIB[\w+/]+=*$/);
  expect(await value('sandbox integrity-token --nonce abc')).toMatch(/^\w[\w-]{85}$/);
  expect(await value('sandbox external-token --tester')).toMatch(/^\w[\w-]{63}$/);
});

test.each([
  ['advance 3d', 'changes'],
  ['trigger dispute active', 'pendingRefundToken'],
  ['trigger test-notification', 'event'],
  ['token active', 'token'],
  ['order active', 'orderId'],
  ['receipt active', 'signature'],
  ['license-key', 'licenseKey'],
  ['integrity-token', 'token'],
  ['external-token', 'token'],
  ['reset', 'purchases'],
])('sandbox %s --json gives its %s', async (line, field) => {
  expect((await home().run(`sandbox ${line} --json`)).result()[field]).toBeTruthy();
});

test("reset forgets purchases and the sandbox's ledger, and no other ledger", async () => {
  const { run, value, folder } = home();
  const realLedger = join(folder, 'ledger.db');
  writeFileSync(realLedger, '');
  const refund = `--sandbox refund ${await value('sandbox order active')} --keep-access --yes --json`;
  expect((await run(refund)).result().outcome).toBe('done');
  await run(['sandbox', 'reset', '--ledger', realLedger]);
  expect((await run('--sandbox ledger list --json')).results()).toEqual([]);
  expect((await run(refund)).result().outcome).toBe('done');
  expect(existsSync(realLedger)).toBe(true);
});

test('reset replaces a damaged sandbox', async () => {
  const { run, folder } = home();
  mkdirSync(join(folder, 'sandbox'));
  writeFileSync(join(folder, 'sandbox', 'state.db'), 'not a database '.repeat(100));
  expect((await run('sandbox list')).code).toBe(6);
  expect((await run('sandbox reset')).code).toBe(0);
  expect((await run('sandbox token active')).code).toBe(0);
});

test.each([
  ['token nobody', 4, 'playbill sandbox list'],
  ['order promo', 4, 'no paid order'],
  ['buy gold', 4, 'Choose from premium, basic'],
  ['buy premium --name active', 2, 'already a purchase named active'],
  ['buy premium --region FR', 5, 'Choose from US'],
  ['buy coins_100 --quantity many', 2, '--quantity cannot be "many"'],
  ['trigger explode active', 2, 'Choose renew, grace'],
  ['trigger pay', 2, 'needs a purchase'],
  ['trigger pay active', 5, 'not waiting for payment'],
  ['trigger cancel active --quantity 2', 2, 'Leave out --quantity'],
  ['advance 3m', 2, 'months or minutes'],
  ['advance 11y', 2, 'ten years'],
  ['fault gremlin', 2, 'Choose from drop'],
  ['fault drop --on refnud', 2, 'orders.refund'],
  ['fault error --status 200', 2, 'from 500 to 599'],
  ['fault --count 2', 2, 'needs a kind'],
  ['reset --dry-run', 2, 'no dry run'],
  ['serve --notify nowhere', 2, 'http or https'],
  ['serve --port 70000', 2, 'from 0 to 65535'],
])('sandbox %s exits %i and says why', async (line, code, explanation) => {
  const result = await home().run(`sandbox ${line}`);
  expect([result.code, result.stdout]).toEqual([code, '']);
  expect(result.text).toContain(explanation);
});

test('serve prints its URL, follows other processes, and stops on Ctrl-C', async () => {
  const { env, run } = home();
  const serve = spawnCli('sandbox serve', { env });
  const [url] = await until(() => /^http:\/\/127\.0\.0\.1:\d+$/m.exec(serve.written.stdout));
  const { orderId } = (await run('sandbox buy lifetime --json')).result();
  const read = () =>
    fetch(`${url}${APP}/orders/${orderId}`, { headers: { authorization: 'Bearer x' } });
  expect((await (await read()).json()).state).toBe('PROCESSED');
  expect((await run(`sandbox serve --port ${new URL(url).port}`)).text).toContain('is in use');

  await run('sandbox fault hang');
  const hung = read().catch(() => 'cut off');
  await until(() => serve.written.stderr.includes('(fault: hang)'));
  serve.child.kill('SIGINT');
  const { code, stdout, stderr } = await serve.finished;
  expect([code, stdout, await hung]).toEqual([0, `${url}\n`, 'cut off']);
  expect(stderr).toContain(`200 GET /orders/${orderId}`);
});

test('serve --notify pushes what another command causes', async () => {
  const { run } = home();
  const pushes = [];
  const endpoint = createServer(async (request, response) => {
    pushes.push(await json(request));
    response.end();
  }).listen(0, '127.0.0.1');
  const stop = new AbortController();
  onTestFinished(() => {
    stop.abort();
    endpoint.close();
  });
  await once(endpoint, 'listening');
  const url = `http://127.0.0.1:${endpoint.address().port}/`;
  const serving = run(`sandbox serve --json --notify ${url}`, { signal: stop.signal });
  const { token } = (await run('sandbox trigger cancel active --json')).result();
  const [{ message }] = await until(() => pushes.length > 0 && pushes);
  stop.abort();

  const { subscriptionNotification } = JSON.parse(Buffer.from(message.data, 'base64').toString());
  expect(subscriptionNotification).toMatchObject({ notificationType: 3, purchaseToken: token });
  expect((await serving).result().packageName).toBe('com.example.app');
});

test('processes that start at once on a new sandbox lose nothing', async () => {
  const { env } = home();
  const runs = Array.from(
    { length: 4 },
    () => spawnCli('sandbox buy coins_100 --json', { env }).finished,
  );
  const names = (await Promise.all(runs)).map((run) => run.result().name);
  expect(names.sort()).toEqual(['purchase-1', 'purchase-2', 'purchase-3', 'purchase-4']);
});

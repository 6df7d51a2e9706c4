import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../docs/pages.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { spawnCli, until } from '../support/spawn.js';

const NOTES = read('samples/catalog.yaml');

function home() {
  const cwd = scratchFolder();
  const place = { cwd, env: { PLAYBILL_HOME: cwd } };
  const run = (line) => runCli(line, place);
  const reset = (catalog, flags = '') => {
    writeFileSync(join(cwd, 'catalog'), catalog);
    return run(`sandbox reset --catalog catalog ${flags}`);
  };
  const listing = async () => (await run('--sandbox catalog list --json')).stdout;
  return { place, run, reset, listing, path: (name) => join(cwd, name) };
}

test('the manual shows the sample catalogue', () => {
  expect(read('docs/sandbox.md')).toContain(NOTES);
});

test.for(['True', 'TRUE'])('a written catalogue may spell true as %s', async (word) => {
  const { run, reset } = home();
  await reset(NOTES.replace('multiQuantity: true', `multiQuantity: ${word}`), '--empty');
  expect((await run('sandbox buy stickers --quantity 2')).code).toBe(0);
  expect((await run('--sandbox catalog list')).stdout).toContain('stickers');
});

test('a written catalogue sells in each of its regions, under its own package', async () => {
  const { run, reset } = home();
  expect((await reset(NOTES)).text).toContain('App com.acme.notes, with 3 products');
  await run('sandbox buy plus --name an --region VN --acknowledged');
  const { orderId } = (await run('sandbox trigger renew an --json')).result();
  expect((await run(`--sandbox orders get ${orderId}`)).text).toContain('69000 VND');
  expect((await run('sandbox receipt an')).stdout).toContain('com.acme.notes');
  expect((await run('--sandbox inspect grace --json')).result()).toMatchObject({
    packageName: 'com.acme.notes',
  });
  expect((await run('sandbox buy plus --region DE')).text).toContain('Choose from US, CH, VN.');
  expect((await run('sandbox buy plus --offer half-price --region CH')).text).toContain(
    'The offer half-price is not sold in CH.',
  );
});

test('an offer lasts for its cycles, and grace for as long as the plan says', async () => {
  const { run, reset } = home();
  await reset(NOTES, '--empty');
  await run('sandbox buy plus --name an --offer half-price --acknowledged');
  for (let month = 0; month < 3; month++) await run('sandbox trigger renew an');
  const { orderIds, expiresAt } = (await run('sandbox trigger grace an --json')).result();
  const orders = (await run(`--sandbox orders get ${orderIds.slice(0, 4).join(' ')} --json`)).json()
    .results;
  expect(orders.map((row) => (row.order ?? row).total.amount)).toEqual([
    '1.49',
    '1.49',
    '1.49',
    '2.99',
  ]);
  expect((Date.parse(expiresAt) - Date.now()) / 86_400_000).toBeCloseTo(3, 1);
});

test.for(['the example', 'a written catalogue'])(
  'the listing of %s comes back the same',
  async (which) => {
    const { reset, listing } = home();
    if (which !== 'the example') await reset(NOTES);
    const listed = await listing();
    // As PowerShell saves it.
    const saved = Buffer.from(`\ufeff${listed.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect((await reset(saved, '-p org.other.app')).code).toBe(0);
    expect(await listing()).toBe(
      listed.replace(/com\.(example\.app|acme\.notes)/g, 'org.other.app'),
    );
  },
);

test('a listing may have its keys in any order, and come from a chat', async () => {
  const { reset, listing } = home();
  await reset(NOTES);
  const listed = await listing();
  const { results, ...rest } = JSON.parse(listed);
  for (const saved of [JSON.stringify({ ...rest, results }), '```json\n' + listed + '```\n']) {
    expect((await reset(saved)).code).toBe(0);
    expect(await listing()).toBe(listed);
  }
});

test('each state is seeded on whichever plan allows it', async () => {
  const { run, reset } = home();
  await reset(`
    package: a.b
    subscriptions:
      gold:
        plans:
          strict: { period: 1mo, grace: 0, prices: { KW: 9 KWD } }
          kind:
            period: 1mo
            hold: 0
            prices: { NO: 90 NOK }
            offers:
              stay: { retention: per-user, prices: { NO: 10 NOK } }
              hello: { prices: { NO: 20 NOK } }
      silver:
        plans:
          monthly: { period: 1mo, prices: { NO: 40 NOK } }`);
  const { results } = (await run('sandbox list --json')).json();
  const seeded = results.map(({ name, productId, planId, state }) => [
    name,
    `${productId}:${planId} ${state}`,
  ]);
  expect(Object.fromEntries(seeded)).toMatchObject({
    grace: 'gold:kind grace',
    'on-hold': 'gold:strict on-hold',
    paused: 'gold:strict paused',
    intro: 'gold:kind active',
    replaced: 'silver:monthly expired',
    upgraded: 'gold:kind active',
  });
});

test('only what the catalogue allows is seeded', async () => {
  const { run, reset } = home();
  const names = async () =>
    (await run('sandbox list --json')).json().results.map(({ name }) => name);
  await reset('products: { gems: { prices: { KW: 0.455 KWD } } }', '-p a.b');
  expect(await names()).toEqual(expect.arrayContaining(['consumed', 'product', 'refunded']));
  expect(await names()).not.toContain('active');
  await reset(
    'subscriptions: { s: { plans: { w: { period: 1w, grace: 0, prices: { NO: 9 NOK } } } } }',
    '-p a.b',
  );
  expect(await names()).toEqual(expect.arrayContaining(['active', 'on-hold', 'expired']));
  expect(await names()).not.toContain('grace');
});

test('a reset keeps the app, and a package that it does not serve is an error', async () => {
  const { run, reset } = home();
  await reset(NOTES);
  for (const line of ['sandbox reset', 'sandbox reset -p com.acme.notes']) {
    expect((await run(`${line} --json`)).result()).toMatchObject({
      packageName: 'com.acme.notes',
      products: 3,
    });
  }
  for (const line of [
    'sandbox list',
    'sandbox buy plus',
    'sandbox serve',
    '--sandbox inspect active',
  ]) {
    const { code, text } = await run(`${line} -p com.example.app`);
    expect([code, text]).toEqual([
      4,
      expect.stringContaining('serves com.acme.notes, not com.example.app'),
    ]);
  }
  expect((await run('sandbox list -p org.other')).text).toContain(
    '`playbill sandbox reset -p org.other --catalog FILE`',
  );
  expect((await run('sandbox reset --example')).text).toContain('com.example.app');
  expect((await run('sandbox buy premium')).code).toBe(0);
});

test.for([
  ['grace: P3D', 'graze: P3D', 'Line 8: monthly takes no "graze".'],
  ['grace: P3D', 'grace: 36h', 'Line 8: grace: "36h" is not a period.'],
  ['period: P1Y', 'period: P0Y', 'Line 16: period: It must be a day or longer.'],
  ['2.99 USD', '2.99', 'Line 9: US: "2.99" is not a price.'],
  ['69000 VND', '69.500 VND', 'Line 9: VN: "69.500 VND" has too many decimals.'],
  [
    'CH: 3.00',
    'UK: 3.00',
    'Line 9: UK: "UK" is not a two-letter ISO 3166 region code. Did you mean GB?',
  ],
  ['79.99 USD', '79.99 EUR', 'Line 16: US pays in EUR here and in USD on line 9.'],
  [
    'US: 1.49 USD',
    'DE: 1.49 EUR',
    'Line 12: The offer half-price has a price in DE, but its plan has none.',
  ],
  ['{ trial: P7D }', '{}', 'Line 11: The offer free-week needs a trial, prices or both.'],
  ['  stickers:', '  pro:', 'pro is also a subscription.'],
  ['  pro:', '  plus:', 'Line 13: Map keys must be unique'],
  ['    title', '\ttitle', 'Line 4:'],
  [NOTES, '', 'holds no products'],
  ['package: com.acme.notes', '', 'does not name its app'],
  [
    NOTES,
    '{"results": [\n{"productId": "a",\n"kind": "app", "plans": []}]}',
    'Line 3: kind must be subscription or product.',
  ],
  [NOTES, '{"results": [\n{"productId": "a",\n"kin', 'Line 3:'],
])('a mistake is named, and the sandbox is kept (%#)', async ([right, wrong, message]) => {
  const { run, reset } = home();
  await run('sandbox buy premium --name kept');
  const { code, text } = await reset(NOTES.replace(right, wrong));
  expect([code, text]).toEqual([2, expect.stringContaining(message)]);
  expect((await run('sandbox token kept')).code).toBe(0);
});

test('a clock that starts in the past can be advanced to the present', async () => {
  const { run } = home();
  await run('sandbox reset --empty --at 40d');
  await run('sandbox buy premium --name old --acknowledged');
  await run('sandbox buy premium --name early --acknowledged');
  expect((await run('sandbox trigger renew early')).text).toContain('behind the real one');
  await run('sandbox trigger cancel old');
  const { now, changes } = (await run('sandbox advance 40d --json')).result();
  expect(Math.abs(Date.parse(now) - Date.now())).toBeLessThan(60_000);
  expect(changes).toContainEqual(expect.objectContaining({ name: 'old', to: 'expired' }));
  expect((await run('sandbox reset --at 2999-01-01')).code).toBe(2);
});

test('serve writes a private key, and never over a real one', async () => {
  const { place, run, path } = home();
  writeFileSync(path('real.json'), '{"client_email":"me@acme.iam.gserviceaccount.com"}');
  expect((await run('sandbox serve --write-key real.json')).text).toContain('is not a sandbox key');
  expect(readFileSync(path('real.json'), 'utf8')).toContain('me@acme');

  const { written } = spawnCli('sandbox serve --write-key key.json', place);
  const url = await until(() => /^http.*(?=\n)/.exec(written.stdout)?.[0]);
  expect(JSON.parse(readFileSync(path('key.json'), 'utf8')).token_uri).toBe(`${url}/token`);
  if (process.platform !== 'win32') expect(statSync(path('key.json')).mode & 0o077).toBe(0);

  (await import('node:http2'))
    .connect(url)
    .on('error', () => undefined)
    .unref();
  await until(() => written.stderr.includes('tried gRPC'));
});

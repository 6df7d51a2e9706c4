import { execFile, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { read } from '../docs/pages.js';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { describeIfInstalled } from '../support/installed.js';
import { spawnCli, until } from '../support/spawn.js';

// Clients that others wrote, each running its snippet from the manual and then a backend's other
// calls. All get explicit credentials, as that is what keeps them from seeking a metadata server.

const PYTHON = '/usr/bin/python3';
const JARS = `google-api-client google-http-client google-http-client-jackson2 google-oauth-client
  jackson-core guava opencensus-api opencensus-contrib-http-util grpc-context`
  .split(/\s+/)
  .map((name) => `/usr/share/java/${name}.jar`);
const GUARDED_NODE = {
  NODE_OPTIONS: `--require "${join(ROOT, 'test/clients/loopback-only.cjs')}"`,
  METADATA_SERVER_DETECTION: 'none',
};
/** Enough to make a URL that the clients send as a POST. */
const ORDER_COUNT = 70;

const beside = (name) => readFileSync(join(ROOT, 'test/clients', name), 'utf8');
const runs = (program, ...args) => spawnSync(program, args, { timeout: 30_000 }).status === 0;
const exec = (program, args, options) =>
  promisify(execFile)(program, args, { timeout: 80_000, ...options });

/** The first block of code under a heading of the page. */
function snippet(heading) {
  const [, below] = read('docs/test-your-backend.md').split(`# ${heading}\n`);
  return /^```\w+\n([^]*?)^```/m.exec(below)[1];
}

function project() {
  const cwd = scratchFolder();
  copyFileSync(join(ROOT, 'samples/catalog.yaml'), join(cwd, 'catalog.yaml'));
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  return { cwd, write: (name, text) => writeFileSync(join(cwd, name), text, { mode: 0o755 }) };
}

/** `sandbox serve` as the manual's app, with a subscription that waits to be acknowledged. */
async function served() {
  const { cwd, write } = project();
  const home = { cwd, env: { PLAYBILL_HOME: join(cwd, 'home') } };
  expect((await runCli('sandbox reset --catalog catalog.yaml --empty', home)).code).toBe(0);
  const { written } = spawnCli('sandbox serve --write-key sandbox-key.json --check-tokens', home);
  const url = await until(() => /^http.*(?=\n)/.exec(written.stdout)?.[0]);
  const control = async (path, body?) =>
    (
      await fetch(`${url}/sandbox/${path}`, body && { method: 'POST', body: JSON.stringify(body) })
    ).json();
  const ada = await control('purchases', { productId: 'plus', name: 'ada' });
  const env = { PATH: process.env.PATH, HOME: cwd, PLAY_URL: url, TOKEN: ada.token };
  const run = async (program, args, more = {}) =>
    (await exec(program, args, { cwd, env: { ...env, ...more } })).stdout.trim().split('\n');
  return { write, control, run, written, ada };
}

/** Runs a client's program, and checks both what it saw and what it did. */
async function expectAWorkingBackend(start) {
  const sandbox = await served();
  const packs = [];
  while (packs.length < ORDER_COUNT)
    packs.push(await sandbox.control('purchases', { productId: 'stickers' }));
  const ORDERS = packs.map(({ orderId }) => orderId).join();
  const [state, seen] = await start(sandbox, { STICKERS: packs[1].token, ORDERS });

  expect(state).toBe('SUBSCRIPTION_STATE_ACTIVE');
  expect(JSON.parse(seen)).toEqual({
    consumed: 1,
    orders: ORDER_COUNT,
    voided: 2,
    plans: 2,
    refusal: 400,
  });
  const { requests } = await sandbox.control('requests');
  expect(requests.filter(({ applied }) => applied).map(({ call }) => call)).toEqual([
    'subscriptions.acknowledge',
    'products.consume',
    'subscriptionsv2.defer',
    'subscriptionsv2.cancel',
    'subscriptionsv2.revoke',
    'orders.refund',
  ]);
  return requests;
}

const SIGN_IN = expect.objectContaining({ call: 'oauth2.token', status: 200 });

test("Google's Node client reads and writes", async () => {
  await expectAWorkingBackend(({ write, run }, env) => {
    write('backend.mjs', snippet('Node') + beside('node-backend.js'));
    return run(process.execPath, ['backend.mjs'], { ...env, ...GUARDED_NODE });
  });
});

test("Pub/Sub's client pulls and acknowledges in REST mode", async () => {
  const { write, run, control, written, ada } = await served();
  await control('purchases/ada:cancel', {});
  write('pull.mjs', snippet('Pub/Sub'));
  const printed = await run(process.execPath, ['pull.mjs'], GUARDED_NODE);
  expect(printed.map((line) => JSON.parse(line))).toMatchObject(
    [4, 3].map((notificationType) => ({
      packageName: 'com.acme.notes',
      subscriptionNotification: { notificationType, purchaseToken: ada.token },
    })),
  );
  await until(() => written.stderr.includes('(SUBSCRIPTION_PURCHASED, SUBSCRIPTION_CANCELED)'));
  // Past the deadline, a message that was not acknowledged would come again.
  await control('clock:advance', { ms: 60_000 });
  expect(await run(process.execPath, ['pull.mjs'], GUARDED_NODE)).toEqual(['']);
});

const hasPython = runs(PYTHON, '-c', 'import googleapiclient, google_auth_httplib2');
describeIfInstalled(hasPython ? [] : ['python3-googleapi'], "Google's Python client", () => {
  test('signs in, reads and writes', async () => {
    const requests = await expectAWorkingBackend(({ write, run }, env) => {
      write(
        'backend.py',
        beside('loopback_only.py') + snippet('Python') + beside('python_backend.py'),
      );
      return run(PYTHON, ['backend.py'], env);
    });
    expect(requests).toContainEqual(SIGN_IN);
  });
});

const hasJava = JARS.every((jar) => existsSync(jar)) && runs('sh', '-c', 'command -v javac');
describeIfInstalled(
  hasJava ? [] : ['a JDK and libgoogle-api-client-java'],
  "Google's Java client",
  () => {
    test('signs in, reads and writes', async () => {
      const requests = await expectAWorkingBackend(async ({ write, run }, env) => {
        write('Play.java', snippet('Java'));
        write('JavaBackend.java', beside('JavaBackend.java'));
        // With an empty hosts file, Java can look up no name at all.
        write('hosts', '');
        const [classPath, quickStart] = [
          ['-cp', ['.', ...JARS].join(':')],
          '-XX:TieredStopAtLevel=1',
        ];
        await run('javac', [`-J${quickStart}`, ...classPath, 'Play.java', 'JavaBackend.java']);
        return run(
          'java',
          [quickStart, '-Djdk.net.hosts.file=hosts', ...classPath, 'JavaBackend'],
          env,
        );
      });
      expect(requests).toContainEqual(SIGN_IN);
    });
  },
);

test('the example backend passes its own tests', async () => {
  const env = {
    PATH: process.env.PATH,
    HOME: scratchFolder(),
    PLAYBILL_DIST: process.env.PLAYBILL_DIST,
    ...GUARDED_NODE,
  };
  const args = ['--test', '--test-reporter=tap', 'examples/backend/backend.test.js'];
  const { stdout } = await exec(process.execPath, args, { cwd: ROOT, env }).catch((error) => error);
  expect(stdout).toMatch(/^# pass 3\n# fail 0$/m);
});

test.skipIf(process.platform === 'win32')(
  'the CI recipe serves the tests, then stops',
  async () => {
    const { cwd, write } = project();
    write(
      'playbill',
      `#!/bin/sh\nexec "${process.execPath}" "${join(ROOT, 'bin/playbill.js')}" "$@"\n`,
    );
    write(
      'npm',
      `#!/bin/sh\nset -e\nplaybill sandbox buy plus --name ada >&2\nTOKEN=$(playbill sandbox token ada) NODE_OPTIONS=$GUARD "${process.execPath}" backend.mjs\necho "$PLAY_URL"\n`,
    );
    write('backend.mjs', snippet('Node'));
    const { PATH, PLAYBILL_DIST } = process.env;
    const env = {
      PATH: `${cwd}:${PATH}`,
      PLAYBILL_DIST,
      HOME: cwd,
      TMPDIR: cwd,
      GUARD: GUARDED_NODE.NODE_OPTIONS,
    };
    const { stdout } = await exec('bash', ['-c', snippet('In CI')], { cwd, env });
    const [state, url] = stdout.trim().split('\n').slice(-2);
    expect(state).toBe('SUBSCRIPTION_STATE_ACTIVE');
    await until(() =>
      fetch(url).then(
        () => false,
        () => true,
      ),
    );
  },
);

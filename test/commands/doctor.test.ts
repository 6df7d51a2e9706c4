import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ACCOUNT, apiError, googleProxy, oauthError, SECRETS } from '../support/google-proxy.js';
import { ENGINES } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const HOUR = 3_600_000;

async function examine(google, args = '', env = {}) {
  const run = await google.run(`doctor --json --verbose ${args}`, env);
  expect(run.text).not.toMatch(SECRETS);
  const checks = Object.fromEntries(run.results().map((found) => [found.check, found]));
  const statuses = run
    .results()
    .map(({ status }) => status)
    .join(' ');
  expect(run.code).toBe(statuses.includes('failed') ? 8 : 0);
  return { ...checks, statuses };
}

async function connected() {
  const google = await googleProxy();
  google.env.PLAYBILL_KEY = google.keyFile();
  return google;
}

const onApiCalls =
  (reply) =>
  ({ path }) =>
    path.startsWith('/androidpublisher') && reply;

describe('doctor against Google', () => {
  it('passes all seven checks, by purchases calls, and changes nothing', async () => {
    const google = await connected();
    const before = readdirSync(google.home);
    const { statuses, key } = await examine(google);
    expect(statuses).toBe('ok ok ok ok ok ok ok');
    expect(key.message).toContain(ACCOUNT);
    expect(google.apiCalls().map(({ method, path }) => `${method} ${path.split('/')[5]}`)).toEqual([
      'GET purchases',
      'GET purchases',
    ]);
    expect(readdirSync(google.home)).toEqual(before);
  });

  it('contacts nobody without a key', async () => {
    const google = await googleProxy();
    const { statuses, key } = await examine(google);
    expect(statuses).toBe('failed skipped skipped skipped skipped skipped ok');
    expect(key.fix).toContain('playbill init');
    expect(google.tunnels).toEqual([]);
  });

  it('is not fooled by a cached token', async () => {
    const google = await connected();
    expect((await google.run(`inspect ${google.token('active')}`)).code).toBe(0);
    google.intercept = ({ path }) =>
      path === '/token' && oauthError('invalid_grant', 'Invalid JWT Signature.');
    const found = await examine(google);
    expect(found.statuses).toBe('ok ok failed skipped skipped skipped ok');
    expect(found['sign-in'].fix).toContain('Create a new key');
  });

  it('measures the clock', async () => {
    const google = await connected();
    google.clockAhead = 3.5 * HOUR;
    expect((await examine(google)).clock).toMatchObject({
      status: 'failed',
      message: 'This computer is 3 hours behind Google.',
    });
    google.clockAhead = -150_000;
    expect((await examine(google)).clock).toMatchObject({
      status: 'warning',
      message: expect.stringContaining('ahead of'),
    });
  });

  it('links to the page that enables the API', async () => {
    const google = await connected();
    const said = 'The API has not been used in project 42 before or it is disabled.';
    google.intercept = onApiCalls(apiError(403, 'accessNotConfigured', said));
    const { statuses, api } = await examine(google);
    expect(statuses).toBe('ok ok ok failed skipped skipped ok');
    expect(api.fix).toContain('androidpublisher.googleapis.com?project=42');
  });

  it.for(['subscriptionsv2', 'voidedpurchases'])(
    'names account, permissions and the wait when %s is denied',
    async (path) => {
      const google = await connected();
      google.sandbox.addFault({ kind: 'permission', path, count: Infinity });
      const { statuses, permission } = await examine(google);
      expect(statuses).toBe('ok ok ok ok skipped failed ok');
      expect(permission.message).toContain(ACCOUNT);
      expect(permission.fix).toMatch(
        /View financial data.*Manage orders and subscriptions.*24 to 48 hours/,
      );
    },
  );

  it('skips the exchange for a ready token, and finds out that it is stale', async () => {
    const google = await googleProxy();
    const { statuses, api } = await examine(google, '', {
      PLAYBILL_ACCESS_TOKEN: 'old-token-secret',
    });
    expect(statuses).toBe('ok ok skipped failed skipped skipped ok');
    expect(api.message).toContain('did not accept the access token');
  });

  it.skipIf(process.platform === 'win32')('warns of a key that others can read', async () => {
    const google = await connected();
    chmodSync(google.env.PLAYBILL_KEY, 0o644);
    expect((await examine(google)).key).toMatchObject({
      status: 'warning',
      fix: expect.stringContaining('chmod 600'),
    });
  });
});

describe('doctor against a stand-in', () => {
  it('tells an unknown package from a missing one', async () => {
    const play = await rehearsal();
    const unknown = await examine(play, '-p com.example.typo');
    expect(unknown.statuses).toBe('skipped skipped skipped ok failed skipped ok');
    expect(unknown.package.fix).toContain('Check the package name');
    const missing = await examine(play, '', { env: { PLAYBILL_PACKAGE: undefined } });
    expect(missing.package.fix).toContain('--package');
  });

  it('does not pass what it could not ask', async () => {
    const play = await rehearsal();
    play.sandbox.addFault({ kind: 'error', count: Infinity });
    expect((await examine(play)).statuses).toBe(
      'skipped skipped skipped failed skipped skipped ok',
    );
  });

  it('fits 80 columns, with the fix under the failure', async () => {
    const { run, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'permission', count: Infinity });
    const { stdout, text } = await run('doctor --ledger /ledger.db', { terminal: true });
    expect(text).toMatch(/FAILED permission Play Console has not given .* Fix: In Play Console/);
    expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
  });

  it('leaves whatever is at the ledger path as it is', async () => {
    const play = await rehearsal();
    const ledgerAt = async (name) => (await examine(play, `--ledger ${name}`)).ledger;
    expect((await ledgerAt('new/ledger.db')).message).toContain('playbill will create');
    expect(existsSync(join(play.home, 'new'))).toBe(false);
    for (const [content, status] of [
      ['', 'warning'],
      ['notes, not a database', 'failed'],
    ]) {
      writeFileSync(join(play.home, 'file'), content);
      expect((await ledgerAt('file')).status).toBe(status);
      expect(readFileSync(join(play.home, 'file'), 'utf8')).toBe(content);
    }
    expect((await ledgerAt('.')).message).toContain('it is a folder');
    expect((await ledgerAt('file/ledger.db')).message).toContain('is not a folder');
  });

  it('prints no database password', async () => {
    const play = await rehearsal();
    const url = play.url.replace('http://', 'postgres://me:db-token-secret@');
    expect((await examine(play, `--ledger ${url}/ledger`)).ledger.status).toBe('failed');
  });

  describe.for(ENGINES)('on $name', ({ engine, skip }) => {
    it.skipIf(skip)('creates no ledger, and finds the one that a write made', async () => {
      const play = await rehearsal({ engine });
      for (let run = 0; run < 2; run++) {
        expect((await examine(play)).ledger.message).toContain('will create');
      }
      await play.run(`acknowledge ${play.token('unacknowledged')} --yes`);
      expect((await examine(play)).ledger.message).toContain('is ready');
    });
  });
});

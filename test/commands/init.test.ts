import { existsSync, lstatSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import { ACCOUNT, googleProxy, SECRETS, SERVICE_ACCOUNT_KEY } from '../support/google-proxy.js';
import { rehearsal } from '../support/rehearsal.js';

const KEY_JSON = JSON.stringify(SERVICE_ACCOUNT_KEY);
const APP = 'com.example.app';
const fileIn = (home) => join(home, 'settings.json');
const savedIn = (home) => JSON.parse(readFileSync(fileIn(home), 'utf8'));

/** Set for Google, which these runs never reach: each has --no-check or stops before the checks. */
async function unconnected() {
  const { home, file } = await rehearsal({ seed: false });
  const env = { PLAYBILL_HOME: home, CLOUDSDK_CONFIG: home, HTTPS_PROXY: 'socks5://unusable' };
  file('key.json', KEY_JSON);
  const run = (line, options = {}) => runCli(line, { cwd: home, env, ...options });
  return { home, file, env, run };
}

describe('init in a script', () => {
  it('tries the key, saves its path, and from then on nothing need be named', async () => {
    const google = await googleProxy();
    delete google.env.PLAYBILL_PACKAGE;
    const key = google.keyFile();
    const run = await google.run(`init -p ${APP} --key key.json --json --verbose`);
    expect(run.code, run.text).toBe(0);
    expect(run.result().checks.map(({ status }) => status)).toEqual(Array(7).fill('ok'));
    expect(savedIn(google.home)).toEqual({
      version: 1,
      defaultProfile: 'default',
      profiles: { default: { package: APP, key: expect.stringMatching(/.[\\/]key\.json$/) } },
    });
    expect(readFileSync(savedIn(google.home).profiles.default.key)).toEqual(readFileSync(key));
    expect(run.text).not.toMatch(SECRETS);
    if (process.platform !== 'win32')
      expect(statSync(fileIn(google.home)).mode & 0o777).toBe(0o600);
    expect((await google.run(`inspect ${google.token('active')}`)).code).toBe(0);
  });

  it('saves nothing that failed, unless told not to check', async () => {
    const google = await googleProxy();
    google.sandbox.addFault({ kind: 'permission', count: Infinity });
    const line = `init --key ${google.keyFile()}`;
    const run = await google.run(line);
    expect(run.code).toBe(3);
    expect(run.text).toMatch(new RegExp(`${ACCOUNT}.*24 to 48 hours.*--no-check`));
    expect(existsSync(fileIn(google.home))).toBe(false);
    const asked = google.seen.length;
    expect((await google.run(`${line} --no-check`)).code).toBe(0);
    expect([google.seen.length, savedIn(google.home).profiles.default.package]).toEqual([
      asked,
      APP,
    ]);
  });

  it("tries the profile's own key, although the environment has another", async () => {
    const google = await googleProxy();
    await google.run([
      'init',
      '--no-check',
      '--key',
      google.keyFile({ ...SERVICE_ACCOUNT_KEY, client_email: 'gone@b.c' }),
    ]);
    const run = await google.run('init', { PLAYBILL_KEY: KEY_JSON });
    expect(run.code).toBe(3);
    expect(run.text).toContain('account was deleted');
  });

  it('sets guards, and changes only what is named', async () => {
    const { run, home } = await unconnected();
    const guards =
      '--require-reason --max-refund 50usd --max-refund INR4000 --max-bulk-refund 500USD --max-bulk-rows 100';
    await run(`init -p ${APP} --key key.json --no-check ${guards}`);
    const { text } = await run('init --read-only --timeout 5 --operator sam --no-check');
    expect(savedIn(home).profiles.default).toMatchObject({
      package: APP,
      timeout: 5,
      operator: 'sam',
      guards: {
        readOnly: true,
        requireReason: true,
        maxRefund: ['50.00 USD', '4000.00 INR'],
        maxBulkRefund: ['500.00 USD'],
        maxBulkRows: 100,
      },
    });
    expect(text).toContain('at most 50.00 USD or 4000.00 INR in one refund');
    await run(`init --reset -p ${APP} --no-check`);
    expect(savedIn(home).profiles.default).toEqual({ package: APP });
  });

  it('keeps the first profile as the default until another is made it', async () => {
    const { run, home } = await unconnected();
    await run('init --profile one -p com.example.one --no-check');
    const second = await run('init --profile two -p com.example.two --no-check');
    expect(second.text).toContain('Next: playbill --profile two inspect');
    expect(savedIn(home).defaultProfile).toBe('one');
    await run('init --profile two --default --no-check');
    expect(savedIn(home)).toMatchObject({
      defaultProfile: 'two',
      profiles: { one: { package: 'com.example.one' } },
    });
  });

  it('gives no default to a file that does without one', async () => {
    const { run, file, home } = await unconnected();
    file('settings.json', JSON.stringify({ version: 1, profiles: { live: {} } }));
    await run(`init --profile live -p ${APP} --no-check`);
    expect(savedIn(home)).toEqual({ version: 1, profiles: { live: { package: APP } } });
  });

  it('remembers a stand-in for a new profile, but never turns a real one into it', async () => {
    const { run, home } = await unconnected();
    await run(`init -p ${APP} --key key.json --no-check`);
    await run('init --sandbox --require-reason');
    await run('init --sandbox --profile practice');
    const { profiles } = savedIn(home);
    expect([profiles.default.sandbox, profiles.practice]).toEqual([undefined, { sandbox: true }]);
    expect((await run('--profile practice inspect active')).text).toContain('SANDBOX');
  });

  it('saves nothing in a dry run', async () => {
    const { run, home } = await unconnected();
    expect((await run(`init -p ${APP} --no-check --dry-run --json`)).result().saved).toBe(false);
    expect(existsSync(fileIn(home))).toBe(false);
  });

  it.skipIf(process.platform === 'win32')('writes through a link', async () => {
    const { run, home } = await unconnected();
    await run(`init -p ${APP} --no-check`);
    const elsewhere = fileIn(scratchFolder());
    renameSync(fileIn(home), elsewhere);
    symlinkSync(elsewhere, fileIn(home));
    await run('init --read-only --no-check');
    expect(lstatSync(fileIn(home)).isSymbolicLink()).toBe(true);
    expect(readFileSync(elsewhere, 'utf8')).toContain('readOnly');
  });

  it.for([
    [['--key', KEY_JSON], 2, 'never the key itself'],
    [['--key', btoa(KEY_JSON)], 2, 'never the key itself'],
    [['--key', 'missing.json'], 3, 'does not exist'],
    [['--ledger', 'postgres://me:db-token-secret@db/ledger'], 2, 'PGPASSWORD'],
    [['--ledger', 'postgres://me:a/b#token-secret@db/ledger'], 2, 'PGPASSWORD'],
    [['--ledger', 'postgres://db/ledger?password=token-secret'], 2, 'PGPASSWORD'],
    [['--max-refund', '50'], 2, 'no currency'],
    [['--max-refund', '1,000USD'], 2, 'ambiguous'],
    [['--max-refund', '5USD', '--max-refund', '6USD'], 2, 'currency twice'],
    [['--max-bulk-rows', '1.5'], 2, 'whole number'],
    [['--timeout', 'soon'], 2, '--timeout cannot be'],
    [['--profile', '__proto__'], 2, 'cannot name a profile'],
  ] as const)('refuses bad input (%#)', async ([args, code, cause]) => {
    const { run, home } = await unconnected();
    const refused = await run(['init', '-p', APP, '--no-check', ...args]);
    expect(refused.text).toContain(cause);
    expect(refused.text).not.toMatch(SECRETS);
    expect([refused.code, existsSync(fileIn(home))]).toEqual([code, false]);
  });

  it('needs a package, and leaves a damaged file alone', async () => {
    const { run, file, home } = await unconnected();
    expect((await run('init')).text).toContain('Add --package');
    file('settings.json', '{"version": 1,');
    expect((await run(`init -p ${APP} --no-check`)).code).toBe(2);
    expect(readFileSync(fileIn(home), 'utf8')).toBe('{"version": 1,');
  });
});

describe('init on a terminal', () => {
  it('asks again until the answers work, and takes a dragged-in file', async () => {
    const { run, file, home } = await unconnected();
    file('my key.json', KEY_JSON);
    const answers = ['my app', APP, '', 'nope.json', "'my key.json' "];
    const { questions, code } = await run('init --no-check', { answers });
    expect(code).toBe(0);
    expect(questions).toEqual([
      "The app's package name:",
      expect.stringContaining('not an Android package name'),
      'Path of the key file:',
      expect.stringContaining('A key is needed'),
      expect.stringContaining('does not exist'),
    ]);
    expect(savedIn(home).profiles.default).toEqual({
      package: APP,
      key: join(home, 'my key.json'),
    });
  });

  it('offers the saved answers again, but asks nothing for a named change', async () => {
    const { run, home } = await unconnected();
    await run(`init -p ${APP} --key key.json --no-check`);
    const before = savedIn(home);
    expect((await run('init --no-check', { answers: ['', ''] })).questions).toHaveLength(2);
    expect(savedIn(home)).toEqual(before);
    expect((await run('init --read-only --no-check', { answers: [] })).code).toBe(0);
  });

  it.for([true, false])('asks whether to save what failed (%s)', async (answer) => {
    const { run, home, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'permission', count: Infinity });
    const { code, questions } = await run('init', { answers: ['', answer] });
    expect(questions.at(-1)).toBe('Save the profile anyway?');
    expect([code, existsSync(fileIn(home))]).toEqual([answer ? 0 : 3, answer]);
  });
});

describe('init against a stand-in', () => {
  it('remembers PLAYBILL_API_URL, as that is what it tried', async () => {
    const { run, home, url } = await rehearsal({ seed: false });
    const { code, text } = await run('init');
    expect([code, savedIn(home).profiles.default.apiUrl]).toEqual([0, url]);
    expect(text).toContain(`${url}, not Google`);
  });

  it('says that a profile for Google was not tried against Google', async () => {
    const { run, home } = await rehearsal({ seed: false });
    await run('init --no-check', { env: { PLAYBILL_API_URL: undefined } });
    const { text } = await run('init --require-reason');
    expect(savedIn(home).profiles.default.apiUrl).toBeUndefined();
    expect(text).toContain('nothing was tried against Google');
  });
});

describe('profiles', () => {
  it('lists them, and marks the one in use', async () => {
    const { run } = await unconnected();
    expect((await run('profiles')).stderr).toContain('playbill init');
    await run(`init -p ${APP} --key key.json --profile desk --max-refund 50USD --no-check`);
    await run('init --sandbox --profile practice');
    const inUse = async (flags) =>
      (await run(`profiles --json ${flags}`)).results().map((it) => [it.profile, it.inUse]);
    expect(await inUse('')).toEqual([
      ['desk', true],
      ['practice', false],
    ]);
    expect(await inUse('--profile practice')).toEqual([
      ['desk', false],
      ['practice', true],
    ]);
    expect((await run('profiles', { terminal: true })).text).toMatch(
      /desk \(default, in use\) App com.example.app .* at most 50.00 USD .* practice .*the sandbox, not Google/,
    );
  });
});

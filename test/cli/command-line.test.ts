import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { locatePaths } from '../../src/cli/settings/paths.js';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { rehearsal } from '../support/rehearsal.js';
import { spawnCli } from '../support/spawn.js';

describe('the command line', () => {
  it('prints the version of the package from the launcher', async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(await spawnCli('--version').finished).toMatchObject({ code: 0, stdout: `${version}\n` });
  });

  it('prints the same help from the launcher, which has it stored', async () => {
    const { stdout } = await runCli('--help');
    expect(await spawnCli('--help').finished).toMatchObject({ code: 0, stdout });
  });

  it.for([
    ['', 'Look up:'],
    ['help', 'Look up:'],
    ['help refund', '--keep-access'],
    ['--sandbox help ledger list', '--outcome'],
    ['-p help help verify', '--claim'],
    ['ledger list -h', '--outcome'],
    ['ack --help', 'Undo:'],
  ])('%j prints help', async ([line, phrase]) => {
    expect(await runCli(line)).toMatchObject({ code: 0, stdout: expect.stringContaining(phrase) });
  });

  it('leads its help with the commands, and ends with the rare options', async () => {
    const { stdout } = await runCli('--help');
    const places = ['  inspect', '  completion', '  --json', '  --adc'].map((at) =>
      stdout.indexOf(at),
    );
    expect(places).toEqual(places.filter((at) => at > 0).toSorted((a, b) => a - b));
  });

  it('inspects an order id or a token that stands alone', async () => {
    const { run, order, token } = await rehearsal();
    for (const line of [order('grace'), `--timeout 5 ${token('grace')} --history`]) {
      expect((await run(`${line} --json`)).result().state).toBe('grace');
    }
    expect((await run(`${order('grace')} refund`)).text).toContain('Unknown command');
  });

  it.for([
    ['refnud x', "Unknown command 'refnud'. Did you mean refund?"],
    ['refund x --revok', 'Did you mean --revoke?'],
    ['ledger', 'playbill ledger needs a subcommand'],
    ['inspect x --format yaml', '--format takes one of: table, json, jsonl, csv.'],
    ['inspect x --timeout soon', '--timeout cannot be "soon"'],
    ['inspect x --api-url ftp://127.0.0.1', 'plain http or https'],
    ['inspect x --sandbox --api-url http://127.0.0.1:1', 'Use --sandbox or --api-url'],
    ['inspect x --sandbox -p ../../x', 'not an Android package name'],
    ['inspect x --sandbox --format csv --json', 'contradict'],
    ['defer x --by', 'argument missing'],
  ])('%j is bad usage, in words and in JSON', async ([line, message]) => {
    const env = { PLAYBILL_HOME: scratchFolder() };
    const plain = await runCli(line, { env });
    expect([plain.code, plain.text]).toEqual([2, expect.stringContaining(message)]);
    expect(plain.text).not.toMatch(/\bat \S+:\d+/);
    expect((await runCli(`--json ${line}`, { env })).json().error.code).toBe('bad-input');
  });

  it.for(['inspect', 'cancel'])('%s cannot start without an app', async (command) => {
    const { run, token } = await rehearsal();
    const { code, json } = await run(`${command} ${token('active')} --json`, {
      env: { PLAYBILL_PACKAGE: '' },
    });
    expect([code, json()]).toMatchObject([2, { error: { message: 'No app is named.' } }]);
  });

  it('keeps a suggested command on one line, and aimed at the sandbox', async () => {
    const options = { env: { PLAYBILL_HOME: scratchFolder() }, terminal: true };
    await runCli('sandbox fault drop --on write', options);
    const { stdout } = await runCli('--sandbox cancel active --yes', options);
    const [, suggested] = /playbill (--sandbox ledger resolve op_\w+)\n/.exec(stdout);
    expect((await runCli(suggested, options)).stdout).toMatch(/^unknown +Cancel premium/);
  });

  it('tells a newcomer where --sandbox goes', async () => {
    expect((await runCli('sandbox inspect grace')).text).toContain('playbill --sandbox inspect');
    const { text } = await runCli('inspect grace', { env: { PLAYBILL_HOME: scratchFolder() } });
    expect(text).toContain('add --sandbox');
  });

  it.for([
    ['team.db', 'team.db'],
    ['postgres://desk@127.0.0.1:1/billing', 'postgres://desk@127.0.0.1:1/billing'],
    ['postgres://desk:s3cr3t@127.0.0.1:1/billing', 'postgres://127.0.0.1:1/billing'],
    ['postgres://127.0.0.1:1/billing?password=s3cr3t', 'postgres://127.0.0.1:1/billing'],
  ])('suggests commands for the ledger %s', async ([given, suggested]) => {
    const { run, token } = await rehearsal();
    const { next } = (await run(`inspect ${token('active')} --ledger ${given} --json`)).result();
    expect(next[0].command).toContain(`playbill --ledger ${suggested} inspect `);
  });

  it('does not echo the value of a mistyped option', async () => {
    expect((await runCli('inspect x --kye=hunter2')).text).not.toContain('hunter2');
  });

  it('takes global options on either side, and lets a flag beat the environment', async () => {
    const { run, token } = await rehearsal();
    const env = { PLAYBILL_PACKAGE: 'com.wrong.app' };
    const before = await run(`--json --yes -p com.example.app cancel ${token('active')}`, { env });
    const after = await run(`cancel ${token('yearly')} -p com.example.app -y --format json`, {
      env,
    });
    expect([before.result().outcome, after.result().outcome]).toEqual(['done', 'done']);
  });

  it('streams one result a line as jsonl, with whole identifiers', async () => {
    const { run, token } = await rehearsal();
    const tokens = [token('active'), token('coins')];
    const { stdout } = await run(['inspect', ...tokens, '--format', 'jsonl'], { terminal: true });
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).token),
    ).toEqual(tokens);
  });

  it('ends quietly when its reader goes away', async () => {
    const { spawn, sandbox } = await rehearsal();
    const { child, finished } = spawn([
      'inspect',
      ...sandbox.list().map(({ token }) => token),
      '--json',
    ]);
    child.stdout.destroy();
    expect((await finished).stderr).not.toMatch(/EPIPE|\bat /);
  });

  it.for([
    [
      'linux',
      { HOME: '/h' },
      '/h/.config/playbill/settings.json',
      '/h/.local/share/playbill/ledger.db',
    ],
    [
      'linux',
      { XDG_CONFIG_HOME: '/c', XDG_DATA_HOME: '/d', HOME: '/h' },
      '/c/playbill/settings.json',
      '/d/playbill/ledger.db',
    ],
    [
      'darwin',
      { HOME: '/h' },
      '/h/Library/Application Support/playbill/settings.json',
      '/h/Library/Application Support/playbill/ledger.db',
    ],
    [
      'win32',
      { APPDATA: '/roaming', LOCALAPPDATA: '/local' },
      '/roaming/playbill/settings.json',
      '/local/playbill/ledger.db',
    ],
  ])('keeps its files in the usual places on %s', ([platform, env, settings, ledger]) => {
    expect(locatePaths({ platform, env, cwd: '/' })).toMatchObject({
      settings: join(settings),
      ledger: join(ledger),
    });
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSettingsFile } from '../../src/cli/settings/settings-file.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { SECRETS, SERVICE_ACCOUNT_KEY } from '../support/google-proxy.js';
import { rehearsal } from '../support/rehearsal.js';

const FROZEN = join(ROOT, 'fixtures', 'frozen', 'settings-v1.json');

async function withProfile(profile) {
  const play = await rehearsal();
  const settings = { version: 1, defaultProfile: 'desk', profiles: { desk: profile, free: {} } };
  play.file('settings.json', JSON.stringify(settings));
  return play;
}

describe('the settings file of version 1', () => {
  it('keeps every value', () => {
    expect(readSettingsFile(FROZEN)).toEqual(JSON.parse(readFileSync(FROZEN, 'utf8')));
  });

  it.for([
    ['as written', (text) => text],
    ['with a mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ] as const)('still guards %s', async ([, save]) => {
    const { run, file, order, writes } = await rehearsal();
    file('settings.json', save(readFileSync(FROZEN, 'utf8')));
    const refund = async (rest) =>
      (await run(`refund --revoke --yes --ledger here.db ${rest}`)).text;
    expect(await refund(order('active'))).toContain('requires a reason');
    expect(await refund(`${order('lifetime')} --reason why`)).toContain('ceiling of 50.00 USD');
    expect(await refund(`${order('active')} --profile audit`)).toContain('read-only');
    expect(writes()).toEqual([]);
  });
});

describe('a profile', () => {
  it('gives way to the environment, which gives way to a flag', async () => {
    const { run, requests } = await withProfile({ package: 'com.from.profile' });
    const appAsked = async (flags, PLAYBILL_PACKAGE) => {
      await run(`catalog list ${flags}`, { env: { PLAYBILL_PACKAGE } });
      return requests.at(-1).path.split('/')[4];
    };
    expect(await appAsked('', undefined)).toBe('com.from.profile');
    expect(await appAsked('', 'com.from.env')).toBe('com.from.env');
    expect(await appAsked('-p com.from.flag', 'com.from.env')).toBe('com.from.flag');
  });

  it('is chosen by flag, then by variable, then by default', async () => {
    const { run, token } = await withProfile({ guards: { readOnly: true } });
    const cancel = async (flags, env = {}) =>
      (await run(`cancel ${token('active')} --yes ${flags}`, { env })).code;
    expect(await cancel('')).toBe(5);
    expect(await cancel('--profile desk', { PLAYBILL_PROFILE: 'free' })).toBe(5);
    expect(await cancel('', { PLAYBILL_PROFILE: 'free' })).toBe(0);
  });

  it('that is unknown or empty is an error, not the default', async () => {
    const { run } = await withProfile({});
    expect((await run('catalog list --profile dsek')).text).toContain('Choose desk or free');
    for (const flag of ['--profile', '--ledger', '--key']) {
      const empty = await run(['catalog', 'list', flag, '']);
      expect([empty.code, empty.text]).toEqual([2, expect.stringContaining(`${flag} is empty`)]);
    }
  });

  it('has one ledger and one operator, whichever folder a command runs in', async () => {
    const { run, token, home } = await withProfile({ ledger: 'team/ledger.db', operator: 'sam' });
    const options = { cwd: scratchFolder(), env: { PLAYBILL_OPERATOR: undefined } };
    await run(`cancel ${token('active')} --yes`, options);
    expect(existsSync(join(home, 'team', 'ledger.db'))).toBe(true);
    expect((await run('ledger list --json')).result().operator).toBe('sam');
  });

  it.for([
    [{ guards: { readonly: true } }, 'profiles.desk.guards.readonly is not a setting'],
    [{ guards: { readOnly: 'yes' } }, 'must be true or false'],
    [{ guards: true }, 'profiles.desk.guards must be an object'],
    [{ guards: { maxRefund: '50.00 USD' } }, 'must be a list'],
    [{ guards: { maxRefund: ['50,00 EUR'] } }, 'an amount and a currency'],
    [{ guards: { maxRefund: ['50 UDS'] } }, 'an amount and a currency'],
    [{ guards: { maxRefund: ['5 USD', '500 USD'] } }, 'each currency once'],
    [{ guards: { maxBulkRows: 1.5 } }, 'whole number'],
    [{ timeout: 30_000 }, 'in seconds'],
    [{ key: JSON.stringify(SERVICE_ACCOUNT_KEY) }, 'not its content'],
    [{ key: SERVICE_ACCOUNT_KEY }, 'must be text'],
    [{ ledger: 'postgres://me:db-token-secret@db/ledger' }, 'no password'],
  ] as const)('with a mistake stops every command (%#)', async ([profile, cause]) => {
    const { run, token, requests } = await withProfile(profile);
    const { code, text } = await run(`cancel ${token('active')} --yes`);
    expect(text).toContain(cause);
    expect(text).not.toMatch(SECRETS);
    expect([code, requests]).toEqual([2, []]);
  });

  it.for([
    ['', 'are empty'],
    ['[]', 'not a JSON object'],
    ['{\n"version": 1,\n"profiles": {},\n}', 'not valid JSON at line 4'],
    ['{"version": 2}', 'newer playbill'],
  ])('is not read from %j', async ([content, cause]) => {
    const { run, file } = await rehearsal({ seed: false });
    file('settings.json', content);
    const { code, text } = await run('catalog list');
    expect([code, text]).toEqual([2, expect.stringContaining(cause)]);
  });
});

describe('guards', () => {
  it('read-only refuses every write, but allows looking and previewing', async () => {
    const { run, token, writes } = await withProfile({ guards: { readOnly: true } });
    const lines = [
      `acknowledge ${token('unacknowledged')}`,
      `consume ${token('coins')}`,
      ...['defer --by 7d', 'cancel', 'refund --revoke', 'revoke --refund full'].map(
        (command) => `${command} ${token('active')}`,
      ),
    ];
    for (const line of lines) {
      const { code, text } = await run(`${line} --yes`);
      expect([code, text]).toEqual([5, expect.stringContaining('read-only')]);
      expect((await run(`${line} --dry-run`)).code).toBe(0);
    }
    expect((await run(`inspect ${token('active')}`)).code).toBe(0);
    expect(writes()).toEqual([]);
  });

  it('a required reason cannot be blank', async () => {
    const { run, token, writes } = await withProfile({ guards: { requireReason: true } });
    const cancel = async (...more) =>
      (await run(['cancel', token('active'), '--yes', ...more])).code;
    expect([await cancel(), await cancel('--reason', ' '), writes().length]).toEqual([5, 5, 0]);
    expect([await cancel('--reason', 'ticket 12'), writes().length]).toEqual([0, 1]);
  });

  it.for([
    ['4.99 USD', 'refund --keep-access', 0],
    ['4.98 USD', 'refund --keep-access', 5],
    ['4.98 USD', 'revoke --refund full', 5],
    ['1000 EUR', 'refund --keep-access', 5],
    ['0 USD', 'defer --by 7d', 0],
  ] as const)(
    'under a ceiling of %s, %s of 4.99 USD exits %i',
    async ([ceiling, command, code]) => {
      const { run, order, writes } = await withProfile({ guards: { maxRefund: [ceiling] } });
      expect((await run(`${command} ${order('active')} --yes`)).code).toBe(code);
      expect(writes()).toHaveLength(code === 0 ? 1 : 0);
    },
  );

  it.for([
    ['--max-bulk-rows 1', 5],
    ['--max-bulk-refund 9.97USD', 5],
    ['--max-bulk-refund 9.98USD --max-bulk-rows 2', 0],
  ] as const)('after init %s, a run of two refunds exits %i', async ([flags, code]) => {
    const { run, order, file, writes } = await rehearsal();
    await run(`init ${flags}`);
    const list = file('orders.txt', `${order('active')}\n${order('canceled')}\n`);
    expect((await run(`refund --from ${list} --keep-access --yes`)).code).toBe(code);
    expect(writes()).toHaveLength(code === 0 ? 2 : 0);
  });
});

describe('help along the way', () => {
  it.for([
    ['refnud x', 'Did you mean refund?'],
    ['catalog lsit', 'Did you mean list?'],
    ['catalog list --regoin US', 'Did you mean --region?'],
  ])('suggests a fix for "%s"', async ([line, suggestion]) => {
    const { code, text } = await (await rehearsal({ seed: false })).run(line);
    expect([code, text]).toEqual([2, expect.stringContaining(suggestion)]);
  });

  it('--verbose traces on stderr, with the purchase token masked', async () => {
    const { run, token } = await rehearsal();
    const { stderr, result } = await run(`inspect ${token('active')} --verbose --json`);
    expect(stderr).toMatch(/> GET \/androidpublisher\/.*\/tokens\/\w+….* → 200 \(\d+ ms\)/);
    expect(stderr).not.toContain(token('active'));
    expect(result().token).toBe(token('active'));
  });
});

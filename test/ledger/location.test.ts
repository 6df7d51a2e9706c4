import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

it('refuses what is meant as a database, without a file and without the password', async () => {
  const { run, home, requests } = await rehearsal({ seed: false });
  for (const value of [
    'host=127.0.0.1 port=1 password=s3cr3t',
    'Server=127.0.0.1;Password=s3cr3t',
    'postgres://127.0.0.1:1/billing password=s3cr3t',
    'postgres:/desk:s3cr3t@127.0.0.1/billing',
    'postgresql:billing',
    'postgres//desk:s3cr3t@127.0.0.1/billing',
    '"postgres://desk:s3cr3t@127.0.0.1/billing"',
    'desk:s3cr3t@127.0.0.1/billing',
    'localhost:5432/billing',
    '$DATABASE_URL',
    '${{ secrets.LEDGER }}',
    '$(cat url)',
    '%LEDGER%',
    './$STAGE/ledger.db',
    'undefined',
  ]) {
    for (const { code, text } of [
      await run('doctor', { env: { PLAYBILL_LEDGER: value } }),
      await run(['sweep', '--ledger', value]),
      await run(['ledger', 'copy', '--to', value]),
    ]) {
      expect([value, code, text]).toEqual([value, 2, expect.not.stringContaining('s3cr3t')]);
    }
  }
  expect([readdirSync(home), requests]).toEqual([[], []]);
});

it.for([
  [' postgres://127.0.0.1:1/billing', 'begins with a space or a quotation mark'],
  ['"postgres://127.0.0.1:1/billing"', 'begins with a space or a quotation mark'],
  ['postgres://127.0.0.1:1,127.0.0.1:2/billing', 'Name one host only'],
  ['postgres://desk:s3#cr3t@127.0.0.1:1/billing', '# is %23'],
])('says what is wrong with %s', async ([url, expected]) => {
  const { run } = await rehearsal({ seed: false });
  expect((await run(['ledger', 'list', '--ledger', url])).text).toContain(expected);
});

it('takes unusual file names that are plainly files', async () => {
  const { run, file } = await rehearsal({ seed: false });
  for (const name of ['backup-2026-01-05T10:33:00.db', 'asha@desk.db', `./${file('$OLD', '')}`]) {
    expect([name, (await run(['sweep', '--ledger', name])).code]).toEqual([name, 0]);
  }
});

it('warns when PLAYBILL_LEDGER is set but empty', async () => {
  const { run } = await rehearsal({ seed: false });
  const env = { PLAYBILL_LEDGER: '' };
  expect((await run('ledger list', { env })).text).toMatch(/set but empty, so .*ledger\.db/);
  expect((await run('ledger list --ledger mine.db', { env })).text).not.toContain('but empty');
});

it('warns of a file that was cut to nothing, until a write starts it anew', async () => {
  const { run, spawn, token, home } = await rehearsal();
  const path = join(home, 'ledger.db');
  // In this process, libsql would write to the file again whenever its statements are collected.
  const first = await spawn(`cancel ${token('active')} --yes`).finished;
  expect(first.text).not.toContain('empty file');
  truncateSync(path);
  for (const line of ['ledger list', `inspect ${token('active')}`, 'doctor']) {
    expect((await run(line)).text).toContain('is an empty file');
  }
  expect(statSync(path).size).toBe(0);
  expect((await run(`cancel ${token('yearly')} --yes`)).text).toContain('is an empty file');
});

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

const NO_NATIVE_CODE = { NODE_OPTIONS: '--no-addons' };
const [major, minor] = process.versions.node.split('.').map(Number);
const nodeHasSqlite = major > 22 || (major === 22 && minor >= 16);

async function machineWithoutLibsql() {
  const world = await rehearsal();
  const runThere = (line, env = {}) => world.spawn(line, { ...NO_NATIVE_CODE, ...env }).finished;
  return { ...world, runThere };
}

describe.runIf(nodeHasSqlite)("without libsql, on Node's own SQLite", () => {
  it('shares a ledger with a machine that has libsql', async () => {
    const { run, runThere, token, writes } = await machineWithoutLibsql();
    const defer = (name) => `defer ${token(name)} --by 7d --yes --json`;
    await run(defer('active'));
    expect((await runThere(defer('active'))).result().outcome).toBe('already-done');
    const there = await runThere(defer('yearly'));
    expect([there.code, there.stderr]).toEqual([0, expect.not.stringContaining('xperimental')]);
    expect((await run(defer('yearly'))).result().outcome).toBe('already-done');
    expect(writes()).toHaveLength(2);
  });

  it('runs the sandbox, and names a file that is no ledger', async () => {
    const { runThere, file, token } = await machineWithoutLibsql();
    const inSandbox = await runThere('--sandbox inspect active', { PLAYBILL_API_URL: undefined });
    expect(inSandbox.stdout).toMatch(/^Has access/);
    const notes = file('notes.db', 'These are notes, and no database. '.repeat(50));
    const { code, text } = await runThere(`cancel ${token('active')} --yes --ledger ${notes}`);
    expect([code, text]).toEqual([6, expect.stringContaining('restore it from a backup')]);
  });
});

describe.runIf(!nodeHasSqlite)('with no SQLite at all', () => {
  it.for([false, true])('look-ups answer (a ledger exists: %s)', async (hasLedger) => {
    const { run, runThere, token, home } = await machineWithoutLibsql();
    if (hasLedger) await run(`defer ${token('active')} --by 7d --yes`);
    for (const command of ['inspect', 'verify']) {
      const { code, result } = await runThere(`${command} ${token('active')} --json`);
      expect([code, result().entitled]).toEqual([0, true]);
    }
    expect(existsSync(join(home, 'ledger.db'))).toBe(hasLedger);
  });

  it('doctor fails the ledger before there is one', async () => {
    const { runThere } = await machineWithoutLibsql();
    const { code, text } = await runThere('doctor');
    expect([code, text]).toEqual([8, expect.stringMatching(/FAILED ledger .*Use Node 22.16/)]);
  });

  it('a write and the sandbox exit 6 with the fix', async () => {
    const { runThere, token, writes } = await machineWithoutLibsql();
    for (const { code, text } of await Promise.all([
      runThere(`refund ${token('active')} --revoke --yes`),
      runThere('--sandbox inspect active', { PLAYBILL_API_URL: undefined }),
    ])) {
      expect([code, text]).toEqual([6, expect.stringContaining('Use Node 22.16 or later')]);
    }
    expect(writes()).toEqual([]);
  });
});

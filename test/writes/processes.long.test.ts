import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';
import { until } from '../support/spawn.js';

describe.for(ENGINES)('real processes sharing a ledger on $name', ({ engine, skip }) => {
  it.skipIf(skip)('8 that race one defer, and the first migration, send it once', async () => {
    const { spawn, token, writes, sandbox } = await rehearsal({ engine });
    sandbox.addFault({ kind: 'slow', on: 'write', delayMs: 300 });
    const racers = Array.from(
      { length: 8 },
      () => spawn(`defer ${token('active')} --by 7d --yes --json`).finished,
    );
    const outcomes = (await Promise.all(racers)).map((racer) => racer.result()?.outcome);
    expect(outcomes.sort()).toEqual([...Array(7).fill('already-done'), 'done']);
    expect(writes()).toHaveLength(1);
  });

  it.skipIf(skip).for([
    ['after Google applied it', 'apply-then-hang', 'already-done', [true]],
    ['before Google applied it', 'hang', 'done', [false, true]],
  ])(
    'the next run settles a refund whose process was killed %s',
    async ([, kind, outcome, applied]) => {
      const { spawn, run, order, writes, sandbox } = await rehearsal({ engine });
      const line = `refund ${order('active')} --keep-access --yes --json`;
      sandbox.addFault({ kind, on: 'write' });
      const victim = spawn(line);
      await until(() => writes().length > 0);
      victim.child.kill('SIGKILL');
      await victim.finished;
      expect((await run('ledger list --json')).results()).toMatchObject([{ outcome: 'unknown' }]);

      expect((await spawn(line).finished).result().outcome).toBe(outcome);
      expect(writes().map((write) => write.applied)).toEqual(applied);
      expect((await run('ledger list --outcome unknown --json')).results()).toEqual([]);
    },
  );

  it.skipIf(skip)('a second one leaves a slow but living sender alone', async () => {
    const { spawn, order, writes, sandbox } = await rehearsal({ engine });
    const line = `refund ${order('active')} --keep-access --yes --json --timeout 60`;
    sandbox.addFault({ kind: 'hang', on: 'write' });
    spawn(line);
    await until(() => writes().length > 0);
    const { code, result } = await spawn(line).finished;
    expect([code, result().error.code, writes().length]).toEqual([5, 'in-progress', 1]);
  });
});

it.skipIf(process.platform === 'win32')('Ctrl-C lets a write in flight settle', async () => {
  const { spawn, order, writes, sandbox } = await rehearsal();
  sandbox.addFault({ kind: 'slow', on: 'write', delayMs: 500 });
  const { child, finished } = spawn(`refund ${order('active')} --keep-access --yes --json`);
  await until(() => writes().length > 0);
  child.kill('SIGINT');
  expect((await finished).result().outcome).toBe('done');
});

it.skipIf(process.platform === 'win32')(
  'a second Ctrl-C says that the outcome is unknown',
  async () => {
    const { spawn, order, writes, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'hang', on: 'write' });
    const { child, finished } = spawn(`refund ${order('active')} --keep-access --yes`);
    await until(() => writes().length > 0);
    child.kill('SIGINT');
    child.kill('SIGTERM');
    expect(await finished).toMatchObject({
      code: 7,
      stderr: expect.stringContaining('may have been sent'),
    });
  },
);

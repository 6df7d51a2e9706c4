import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const WRITES = [
  ['acknowledge', 'unacknowledged', ''],
  ['consume', 'coins', ''],
  ['defer', 'active', '--by 7d'],
  ['cancel', 'active', ''],
  ['refund', 'active', '--keep-access'],
  ['revoke', 'active', '--refund full'],
];

describe.for(WRITES)('the life of %s', ([command, name, flags]) => {
  async function setUp() {
    const setting = await rehearsal();
    const line = `${command} ${setting.token(name)} ${flags} --json`;
    const ledger = async () =>
      (await setting.run('ledger list --json')).results().map(({ outcome }) => outcome);
    return { ...setting, line, ledger };
  }

  it('sends nothing on a dry run, without --yes, or after a no', async () => {
    const { run, line, writes, home, ledger } = await setUp();
    const dry = await run(`${line} --dry-run`);
    expect([dry.code, dry.result().outcome, dry.result().request.method]).toEqual([
      0,
      'planned',
      'POST',
    ]);
    expect(readdirSync(home)).toEqual([]);
    const unattended = await run(line, { env: { CI: 'true' } });
    expect([unattended.code, unattended.json().error.code]).toEqual([2, 'confirmation-required']);
    const declined = await run(line, { answers: [false] });
    expect([declined.code, declined.result().outcome]).toEqual([5, 'refused']);
    expect([writes(), await ledger()]).toEqual([[], []]);
  });

  it.for(['apply-then-drop', 'apply-then-error', 'apply-then-html', 'truncated'])(
    'finds it done after %s',
    async (kind) => {
      const { run, line, writes, sandbox, ledger } = await setUp();
      sandbox.addFault({ kind, on: 'write' });
      const { code, result } = await run(`${line} --yes`);
      expect([code, result().outcome, writes().length, await ledger()]).toEqual([
        0,
        'done',
        1,
        ['done'],
      ]);
    },
  );

  it.for(['drop', 'error', 'html'])(
    'does not guess after %s, and the next run finishes it',
    async (kind) => {
      const { run, line, writes, sandbox, ledger } = await setUp();
      sandbox.addFault({ kind, on: 'write' });
      const lost = await run(`${line} --yes`);
      expect([lost.code, lost.result().outcome, writes().length]).toEqual([7, 'unknown', 1]);
      expect((await run(`${line} --yes`)).result().outcome).toBe('done');
      expect([writes().map(({ applied }) => applied), await ledger()]).toEqual([
        [false, true],
        ['done'],
      ]);
    },
  );

  it('does not send again while reads lag behind', async () => {
    const { run, line, writes, sandbox } = await setUp();
    sandbox.addFault({ kind: 'lag', reads: 100 });
    const first = (await run(`${line} --yes`)).result();
    expect([first.outcome, first.warnings.at(-1)]).toEqual([
      'done',
      expect.stringContaining('unconfirmed'),
    ]);
    expect([(await run(`${line} --yes`)).result().outcome, writes().length]).toEqual([
      'already-done',
      1,
    ]);
  });
});

describe('the runner', () => {
  async function refunding(options?) {
    const setting = await rehearsal(options);
    return { ...setting, line: `refund ${setting.token('active')} --keep-access --json` };
  }

  it('sends again after a quota reply, no sooner than Google asks', async () => {
    const { run, line, sandbox, writes, clock } = await refunding();
    sandbox.addFault({ kind: 'quota', on: 'write', retryAfter: 7 });
    const startedAt = clock.now();
    expect((await run(`${line} --yes`)).result().outcome).toBe('done');
    expect(writes().map(({ applied }) => applied)).toEqual([false, true]);
    expect(clock.now() - startedAt).toBeGreaterThanOrEqual(7000);
  });

  it.for([
    ['quota-403', 6, 'quota'],
    ['permission', 3, 'permission'],
  ])('fails plainly on a lasting %s', async ([kind, exitCode, code]) => {
    const { run, line, sandbox } = await refunding();
    sandbox.addFault({ kind, on: 'write', count: Infinity });
    const failed = await run(`${line} --yes`);
    expect([failed.code, failed.result()]).toMatchObject([
      exitCode,
      { outcome: 'failed', error: { code } },
    ]);
  });

  it('settles a write that timed out', async () => {
    const { run, line, sandbox, writes } = await refunding();
    sandbox.addFault({ kind: 'apply-then-hang' });
    expect([(await run(`${line} --yes --timeout 2`)).result().outcome, writes().length]).toEqual([
      'done',
      1,
    ]);
  });

  it('refuses when the purchase changed while the question stood', async () => {
    const { run, line, clock, writes } = await refunding();
    const answerNextMonth = () => (clock.advance(31 * 86_400_000), true);
    const { code, result } = await run(line, { answers: [answerNextMonth] });
    expect([code, writes().length, result().error.message]).toEqual([
      5,
      0,
      expect.stringContaining('changed after the preview'),
    ]);
  });

  it('sends nothing after Ctrl-C', async () => {
    const { run, line, writes } = await refunding();
    const interruption = new AbortController();
    const answers = [() => (interruption.abort(), true)];
    expect([
      (await run(line, { answers, signal: interruption.signal })).code,
      writes().length,
    ]).toEqual([130, 0]);
  });

  describe.for(ENGINES)('on $name', ({ engine, skip }) => {
    it.skipIf(skip)('notices a colleague who wrote while the question stood', async () => {
      const { run, token, writes } = await rehearsal({ engine });
      const line = `defer ${token('active')} --by 7d --json`;
      const colleagueFirst = async () =>
        (await run(`${line} --yes`, { env: { PLAYBILL_OPERATOR: 'noor' } })).code === 0;
      const { outcome, summary } = (await run(line, { answers: [colleagueFirst] })).result();
      expect([outcome, summary, writes().length]).toEqual([
        'already-done',
        expect.stringContaining('By noor'),
        1,
      ]);
    });
  });
});

import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { main } from '../../src/cli/core/main.js';
import { scriptFor } from './script.js';
import { simulate, startSimulation } from './simulation.js';
import { commandFor, goalHolds, STANDING_REPORT } from './tasks.js';
import { createWorld } from './world.js';

const PAST_THE_RENEWALS = 27 * 86_400_000;

/** Plays one seed. Throws with the promise that was broken and a transcript, if one was. */
export async function runSequence(seed: number) {
  startSimulation(seed);
  const world = await simulate(createWorld());
  const transcript = [];
  const counts = {};
  try {
    await simulate(play(world, scriptFor(seed), transcript, counts));
    return { counts, transcript, records: world.records() };
  } catch (error) {
    throw new Error(`Seed ${seed}: ${error.message}\n${transcript.join('\n')}`, { cause: error });
  } finally {
    world.close();
  }
}

async function play(world, { tasks, attempts }, transcript, counts) {
  const count = (name) => (counts[name] = (counts[name] ?? 0) + 1);
  const commands = tasks.map((task, index) => commandFor(world, task, `task${index}`));
  /** Every row that any run reported as done, to be held against the truth at the end. */
  const reportedDone = [];
  let runs = 0;

  async function run(line) {
    const operator = `run${++runs}`;
    const { code, output } = await runCommand(world, `${line} --yes --json`, operator);
    const rows = output.results ?? [];
    transcript.push(`${operator}: ${line.slice(0, 90)} → ${code} ${output.error?.message ?? ''}`);
    transcript.push(...rows.map((row) => `    ${row.outcome}: ${row.summary}`));
    assert.notEqual(code, 1, 'playbill crashed');
    assert.notEqual(output.error?.code, 'bad-input', 'the command line was not understood');
    return { operator, code, rows };
  }

  async function attempt(command, conditions) {
    transcript.push(`-- ${JSON.stringify(conditions)}`);
    const faults = [...(conditions.faults ?? []), ...world.sandbox.faults()];
    const hangs = faults.some(({ kind }) => kind.includes('hang'));
    const line = `${command.line}${hangs ? ' --timeout 0.1' : ''}`;
    let results;
    const died = await world.during(conditions, async () => {
      results = await Promise.all(
        Array.from({ length: conditions.colleague ? 2 : 1 }, () => run(line)),
      );
    });
    checkWrites(world);
    if (died) return count('runs killed');
    for (const { operator, code, rows } of results) {
      assert.equal(
        code === 7,
        rows.some(({ outcome }) => outcome === 'unknown'),
        'exit 7 and an unknown outcome go together',
      );
      for (const row of rows) {
        count(`rows ${row.outcome}`);
        if (row.outcome.endsWith('done')) reportedDone.push([command, row]);
        const applied = world.writes.some(
          ({ applied, record }) =>
            applied && record.operator === operator && record.target === row.target,
        );
        assert.ok(
          !applied || !['failed', 'refused'].includes(row.outcome),
          `a write reported as ${row.outcome} was applied`,
        );
      }
    }
    return results[0].rows;
  }

  if (commands.some(({ action }) => action === 'external-refund')) await run(STANDING_REPORT);
  let renewed = false;
  for (const { task, renewal, ...conditions } of attempts) {
    if (renewal && !renewed) {
      renewed = true;
      transcript.push('-- 27 days pass');
      world.catchUp();
      world.clock.advance(PAST_THE_RENEWALS);
    }
    await attempt(commands[task % commands.length], conditions);
  }

  // With nothing going wrong any more, running everything again must finish the job.
  world.catchUp();
  for (const command of commands) await attempt(command, {});
  await settleWhatGoogleCannotTell(world, run, count);
  for (const command of commands) await attempt(command, {});
  const sent = world.writes.filter(({ applied }) => applied).length;
  for (const command of commands) {
    const rows = await attempt(command, {});
    assert.equal(rows.length, command.targets.length, 'a row was lost');
    for (const { outcome } of rows)
      assert.match(outcome, /already-done|refused/, 'running again did not converge');
  }
  assert.equal(
    world.writes.filter(({ applied }) => applied).length,
    sent,
    'running again did not converge',
  );

  for (const [command, row] of reportedDone) {
    assert.ok(goalHolds(world, command, row), `"${row.summary}" was reported, but is not true`);
  }
  checkLedger(world);
  counts['writes sent'] = world.writes.length;
}

/** Plays the operator who looks in Play Console. Only two kinds of record may need one. */
async function settleWhatGoogleCannotTell(world, run, count) {
  const { rows } = await run('ledger resolve');
  for (const { operationId, action, token } of rows.filter(
    ({ outcome }) => outcome === 'unknown',
  )) {
    const expiryWasCut =
      action === 'defer' &&
      world.writes.some(
        ({ applied, record }) => applied && record.token === token && record.action !== 'defer',
      );
    const hasEnded = action === 'defer' && world.sandbox.purchase(token).state !== 'active';
    assert.ok(
      action === 'review' || expiryWasCut || hasEnded,
      'reading Google should have settled a write',
    );
    const applied = world.writes.some((write) => write.applied && write.record.id === operationId);
    await run(`ledger resolve ${operationId} --as ${applied ? 'done' : 'failed'} --reason console`);
    count('operator decisions');
  }
}

function checkWrites({ writes }) {
  const effects = new Set();
  for (const { path, applied, record } of writes) {
    assert.ok(record, 'a write arrived without a claim in the ledger');
    // A single refund by token may rightly take the next renewal, so there the order is the effect.
    const perOrder = record.action === 'refund' && !record.batch_id;
    const effect = `${record.reason} ${perOrder ? path : record.target}`;
    assert.ok(
      !effects.has(effect) || record.action === 'review',
      `a write was ${applied ? 'applied' : 'sent again after it was applied, so'} twice`,
    );
    if (applied) effects.add(effect);
  }
}

function checkLedger({ records, writes }) {
  for (const { id, status, action } of records()) {
    const applied = writes.some((write) => write.applied && write.record.id === id);
    assert.doesNotMatch(status, /sending|unknown/, 'the ledger still has an open record');
    assert.ok(
      !applied || status.endsWith('done'),
      `the ledger calls an applied ${action} ${status}`,
    );
  }
}

async function runCommand({ home, url, clock }, line, operator) {
  // Colleagues start one after the other, so that their first reads of a file do not race.
  await clock.sleep(0);
  let stdout = '';
  const sink = (keep) =>
    new Writable({ write: (chunk, _, done) => (keep && (stdout += chunk), done()) });
  const code = await main({
    args: line.split(' ').filter(Boolean),
    env: {
      PLAYBILL_HOME: home,
      PLAYBILL_API_URL: url,
      PLAYBILL_PACKAGE: 'com.example.app',
      PLAYBILL_OPERATOR: operator,
    },
    cwd: home,
    platform: process.platform,
    installFolder: home,
    signal: new AbortController().signal,
    stdin: Readable.from([]),
    stdout: sink(true),
    stderr: sink(false),
    clock,
  });
  // The folder's name is the one thing that differs from one play of a seed to the next.
  return { code, output: JSON.parse(stdout.replaceAll(basename(home), 'home')) };
}

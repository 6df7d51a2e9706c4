import assert from 'node:assert/strict';
// This draws a random number as it loads, which must not be one of a seed's.
import '../../src/ledger/engine/packed.js';
import { buildWrite } from '../../src/play/api/google-client.js';
import { runCommand } from './process.js';
import * as promises from './promises.js';
import { scriptFor } from './script.js';
import { simulate, startSimulation } from './simulation.js';
import { commandFor } from './tasks.js';
import { createWorld } from './world.js';

const PAST_THE_RENEWALS = 27 * 86_400_000;
/** Longer than any lag, sleep and wrong clock of a script together. */
const UNTIL_ALL_IS_CALM = 2 * 3_600_000;

/**
 * Plays one seed, on SQLite or on the PostgreSQL server at a URL. Throws with the promise that was
 * broken and a transcript, if one was.
 */
export async function runSequence(seed: number, postgres?: string) {
  // Loading the client takes extra turns of the event loop, which would reorder the first seed.
  await buildWrite('orders', 'a.b', ({ orders }) =>
    orders.refund({ packageName: 'a.b', orderId: '1' }),
  );
  startSimulation(seed);
  const world = await simulate(createWorld(postgres));
  const sequence = new Sequence(world);
  const { counts, transcript } = sequence;
  try {
    await simulate(sequence.play(scriptFor(seed)));
    return { counts, transcript, records: await world.ledger.records() };
  } catch (error) {
    throw new Error(`Seed ${seed}: ${error.message}\n${transcript.join('\n')}`, { cause: error });
  } finally {
    await simulate(sequence.allEnded()).finally(() => world.close());
  }
}

class Sequence {
  readonly transcript = [];
  readonly counts = {};
  readonly runs = [];
  inOrder = true;

  constructor(readonly world) {}

  /** On SQLite, a wrong clock can end the wait for lagging reads too soon. */
  get isClockTrusted() {
    return this.world.ledger.hasOwnClock || this.runs.every(({ skew }) => skew === 0);
  }

  async play({ tasks, attempts }) {
    const { world, transcript } = this;
    const commands = tasks.map((task, index) => commandFor(world, task, `task${index}`));
    for (const line of new Set(commands.flatMap(({ setUp }) => setUp))) await this.run(line);
    const renewsAt = attempts.findIndex(({ renewal }) => renewal);
    for (const [index, { task, pause = 0, settler, ...conditions }] of attempts.entries()) {
      const wait = index === renewsAt ? PAST_THE_RENEWALS : pause;
      transcript.push(`-- ${wait / 1000} s pass`);
      await world.clock.sleep(wait);
      if (settler) await this.settle(settler);
      transcript.push(`-- ${JSON.stringify(conditions)}`);
      await this.attempt(commands[task % commands.length], conditions);
    }
    transcript.push('-- all is calm');
    await world.clock.sleep(UNTIL_ALL_IS_CALM);
    await this.converge(commands);
    promises.checkReports(world, this.runs, this.isClockTrusted);
    promises.checkFinalLedger(world, await world.ledger.records());
    for (const { record } of world.writes) this.count(`writes sent: ${record.action}`);
  }

  /** With nothing going wrong any more, running everything again must finish the job. */
  async converge(commands) {
    const { world } = this;
    const applied = () => world.writes.filter((write) => write.applied).length;
    world.catchUp();
    for (const command of commands) await this.attempt(command);
    await this.decideWhatGoogleCannotTell();
    for (const command of commands) await this.attempt(command);
    const before = applied();
    for (const command of commands.filter(({ contested }) => !contested)) {
      for (const { rows } of await this.attempt(command)) {
        assert.equal(rows.length, command.targets.length, 'a row was lost');
        // A row that waits for another is not finished, though it is refused.
        for (const { outcome, error } of rows) {
          const ending = error?.code === 'in-progress' ? 'waits' : outcome;
          assert.match(ending, /already-done|refused/, 'running again did not converge');
        }
      }
    }
    assert.equal(applied(), before, 'running again did not converge');
    for (const run of this.runs) promises.checkRun(await run.ended);
  }

  async attempt(command, conditions = {}) {
    const { world } = this;
    const faults = [...(conditions.faults ?? []), ...world.sandbox.faults()];
    const hangs = faults.some(({ kind }) => kind.includes('hang'));
    const line = `${command.line}${hangs ? ' --timeout 0.1' : ''}`;
    const team = [command.id, `${command.id}-colleague`];
    const [operator, other] = conditions.standIn ? team.toReversed() : team;
    const known = command.repeatable && (await this.isKnownDone(command, operator));
    if (known && command.action === 'defer') return [];
    const underWay = this.runs.filter((run) => run.command === command && !run.rows);
    const onPurpose = command.repeatable && (known || conditions.colleague || underWay.length > 0);
    for (const run of underWay) run.onPurpose = onPurpose;
    const first = this.runs.length;
    const start = (who) =>
      this.run(line, { command, operator: who, onPurpose, skew: conditions.skew ?? 0 });
    await world.during(conditions, () =>
      Promise.all([start(operator), conditions.colleague && start(other)]),
    );
    // An offer has no key, so a request that is held up can overtake a later one.
    this.inOrder &&= !/late|sleep/.test(conditions.mishap?.kind ?? '');
    if (command.contested && this.inOrder && this.isClockTrusted) {
      for (const run of this.runs.slice(first)) if (!run.killed) promises.checkGoals(world, run);
    }
    await this.check();
    return this.runs.slice(first);
  }

  /**
   * Whether a run of this command has learned that it is done, even one that died just after.
   * Whoever made the write must have learned it from a run of their own.
   */
  async isKnownDone(command, operator) {
    const done = (await this.world.ledger.records()).filter(({ status }) => status === 'done');
    const madeIt = done.some((record) => record.operator === operator);
    return this.runs
      .filter((run) => run.command === command && (!madeIt || run.operator === operator))
      .some(
        (run) =>
          (!run.killed && run.rows?.[0]?.outcome.endsWith('done')) ||
          done.some((record) => (record.resolved_by ?? record.operator) === run.operator),
      );
  }

  async settle(line) {
    const { world } = this;
    const run = await this.run(line);
    const undisturbed = !run.error && this.runs.every(({ rows }) => rows);
    if (line === 'sweep' && undisturbed)
      promises.checkSweep(world, await world.ledger.records(), run);
    await this.check();
  }

  /** Plays the operator who looks in Play Console. */
  async decideWhatGoogleCannotTell() {
    const { rows } = await this.run('ledger resolve');
    const stuck = this.runs.flatMap((run) => (run.calm ? run.rows : []));
    const open = [...rows, ...stuck].filter(({ outcome }) => outcome === 'unknown');
    for (const row of new Map(open.map((one) => [one.operationId, one])).values()) {
      promises.checkNeedsOperator(this.world, row);
      const status = promises.wasApplied(this.world, row.operationId) ? 'done' : 'failed';
      await this.run(`ledger resolve ${row.operationId} --as ${status} --reason console`);
      this.count('operator decisions');
    }
  }

  async check() {
    const { world, runs } = this;
    for (const run of runs) if (run.rows) promises.checkRun(run);
    promises.checkWrites(world);
    const records = await world.ledger.records();
    promises.checkClosedRecords(world, records, this.isClockTrusted);
    for (const run of runs) if (run.command && run.rows) promises.checkNotSelfBlocked(records, run);
  }

  run(line, traits = {}) {
    const { world, transcript } = this;
    const name = `run${this.runs.length + 1}`;
    const run = { name, operator: name, wakesAt: 0, skew: 0, ...traits };
    run.calm = transcript.includes('-- all is calm');
    const startedAt = world.clock.now();
    this.runs.push(run);
    run.ended = runCommand(world, `${line} --yes --json`, run).then(({ code, output }) => {
      const { results: rows = [], error } = output;
      const took = world.clock.now() - startedAt;
      Object.assign(run, { code, rows, error, took, killed: world.killed() });
      const ending = run.killed ? 'killed' : `${code} ${error?.message ?? ''}`;
      transcript.push(`${run.name}: ${line.replace(/(\S{16})\S{30,}/g, '$1…')} → ${ending}`);
      transcript.push(...rows.map((row) => `    ${row.outcome ?? row.kind}: ${row.summary}`));
      if (run.wakesAt) this.count('runs that slept');
      if (run.killed) this.count('runs killed');
      else if (run.command) for (const { outcome } of rows) this.count(`rows ${outcome}`);
      return run;
    });
    return run.ended;
  }

  allEnded() {
    return Promise.allSettled(this.runs.map(({ ended }) => ended));
  }

  count(name) {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }
}

import assert from 'node:assert/strict';
import { goalHolds } from './tasks.js';

// What must hold, whatever went wrong. The truth is what the server saw and what the sandbox holds.

export const ALLOWED_LAG = 15 * 60_000;
const LONGEST_RUN = 10 * 60_000;
/** Google takes these any number of times, to the same end. */
const IDEMPOTENT = ['review', 'acknowledge', 'consume', 'offer'];
/** For these, a record may say `done` only of its own write. */
const COUNTED = ['refund', 'revoke', 'defer', 'transition', 'external-refund'];

export const wasApplied = ({ writes }, id) =>
  writes.some(({ applied, record }) => applied && record?.id === id);

const isSameRow = (one, other) => one.action === other.action && one.target === other.target;

export function checkRun({ code, error, rows, took, wakesAt, command }) {
  assert.notEqual(code, 1, 'playbill crashed');
  assert.notEqual(error?.code, 'bad-input', 'the command line was not understood');
  assert.ok(wakesAt || took < LONGEST_RUN, 'a command hung');
  const unknown = rows.some(({ outcome }) => outcome === 'unknown');
  if (command) assert.equal(code === 7, unknown, 'exit 7 and an unknown outcome go together');
}

export function checkWrites({ writes }) {
  const applied = [];
  for (const write of writes) {
    const { record, sender, path, body } = write;
    assert.ok(record, 'a write arrived without a claim in the ledger');
    const earlier = applied.filter((other) => other.sender.command === sender.command);
    for (const other of earlier.filter((one) => isSameRow(one.record, record))) {
      const isResend = other.path === path && other.body === body;
      assert.ok(!isResend || other.sender !== sender, 'one run sent an applied write twice');
      const harmless = isResend ? IDEMPOTENT.includes(record.action) : sender.onPurpose;
      assert.ok(!write.applied || harmless, `a ${record.action} was applied twice`);
    }
    if (!write.applied) continue;
    assert.ok(
      !applied.some((other) => isSecondPayment(other.record, record)),
      'a file of tokens gave two payments back',
    );
    applied.push(write);
  }
}

function isSecondPayment(first, second) {
  const fromFile = ({ batch_id, target, token }) => batch_id && target === token;
  return (
    [first, second].every(fromFile) &&
    first.token === second.token &&
    first.order_id !== second.order_id &&
    first.action === 'refund' &&
    Number(second.micros) > 0
  );
}

/** What the ledger may never say, at any moment. `trusted` is false once its clock was wrong. */
export function checkClosedRecords(world, records, trusted) {
  for (const { id, status, action } of records) {
    const write = world.writes.findLast(({ applied, record }) => applied && record?.id === id);
    const mayLag = trusted && write && world.clock.now() - write.at < ALLOWED_LAG;
    assert.ok(
      !mayLag || !['failed', 'refused'].includes(status),
      `the ledger gave an applied ${action} up while reads could lag`,
    );
  }
}

/** A write that went unanswered is listed until it, or a later write in its place, is done. */
export function checkSweep(world, records, { rows }) {
  for (const record of records) {
    const lost = record.status === 'failed' && record.settled_by === 'read';
    const overtaken = records.some(
      ({ lock_key, turn }) => lock_key === record.lock_key && Number(turn) > Number(record.turn),
    );
    assert.ok(
      !lost || overtaken || JSON.stringify(rows).includes(record.id),
      `sweep says nothing of a lost ${record.action}`,
    );
  }
}

/** Running a command again is how its own writes are finished, so they may not stand in its way. */
export function checkNotSelfBlocked(records, { command, rows }) {
  const own = records.filter(({ reason }) => reason === command.id);
  for (const { error } of rows.filter((row) => row.error?.code === 'in-progress')) {
    const blocked = own.some(({ id }) => error.hint.includes(`resolve ${id}`));
    assert.ok(!blocked, 'a command was refused because of its own earlier write');
  }
}

export function checkGoals(world, run) {
  for (const row of run.rows.filter(({ outcome }) => outcome.endsWith('done'))) {
    const holds = goalHolds(world, run.command, row);
    assert.ok(holds, `"${row.summary}" was reported by ${run.name}, but is not true`);
  }
}

export function checkReports(world, runs, trusted) {
  for (const run of runs.filter(({ command, killed }) => command && !killed)) {
    if (!run.command.contested) checkGoals(world, run);
    for (const row of run.rows) {
      const isRow = ({ sender, record }) =>
        sender.command === run.command && isSameRow(record, row);
      const sent = world.writes.filter(isRow).findLast(({ sender }) => sender === run);
      const isThisTry = (write) =>
        write.at <= sent.at &&
        (write.record.id === sent.record.id ||
          (trusted && !run.onPurpose && !run.command.contested));
      const applied =
        sent && world.writes.some((one) => isRow(one) && one.applied && isThisTry(one));
      assert.ok(
        !applied || !['failed', 'refused'].includes(row.outcome),
        `a write that ${run.name} reported as ${row.outcome} was applied`,
      );
    }
  }
}

export function checkFinalLedger(world, records) {
  for (const { id, status, action, lock_key } of records) {
    const applied = wasApplied(world, id);
    // Google refunds an unacknowledged purchase by itself, which no read can tell from a refund.
    const byAnother = world.writes.some((one) => one.applied && one.record.lock_key === lock_key);
    assert.doesNotMatch(status, /sending|unknown/, 'the ledger still has an open record');
    assert.ok(
      !applied || status.endsWith('done'),
      `the ledger calls an applied ${action} ${status}`,
    );
    assert.ok(
      applied || !byAnother || status !== 'done' || !COUNTED.includes(action),
      `the ledger counts a ${action} that another write made`,
    );
  }
}

/** Reading Google must settle a write, unless Google never shows it or something has hidden it. */
export function checkNeedsOperator({ writes, sandbox }, { operationId, action, token }) {
  const overtaken = writes.some(
    ({ applied, record }) => applied && record.token === token && record.id !== operationId,
  );
  const hasEnded = token && action !== 'refund' && sandbox.purchase(token).state !== 'active';
  assert.ok(
    action === 'review' || overtaken || hasEnded,
    `reading Google should have settled a ${action}`,
  );
}

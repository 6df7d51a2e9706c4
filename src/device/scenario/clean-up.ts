import externalRefund from '../../actions/external-refund.js';
import { readTransaction } from '../../actions/external/get.js';
import { findPurchase, saysUnknownId } from '../../actions/purchase/lookup.js';
import revoke from '../../actions/revoke.js';
import { isOver } from '../../billing/purchase/access.js';
import { isConsumed, productNames } from '../../billing/purchase/purchase.js';
import { problem, problemOf, type Problem } from '../../support/errors.js';
import { abbreviate } from '../../support/words.js';
import { WriteDriver } from '../../writes/batch/driver.js';
import type { Session } from '../../writes/session.js';
import type { Write } from '../../writes/types.js';
import type { CleanUp } from './results.js';
import { lookUp, refTo } from './server-steps.js';
import type { StepContext } from './step.js';

type CleanUpResult = Omit<CleanUp, 'target'>;

/** Nothing is bought until Google has answered these credentials, and the ledger has opened. */
export async function checkCanCleanUp(session: Session, packageName: string): Promise<void> {
  await session.ledger();
  const madeUp = { packageName, token: 'playbill-permission-check', kindHint: null };
  await findPurchase(session, madeUp).catch((error: unknown) => {
    if (!saysUnknownId(problemOf(error))) throw error;
  });
}

/** Takes back the test purchases that a scenario made, newest first. Ctrl-C does not stop it. */
export async function cleanUp(interruptible: StepContext): Promise<CleanUp[]> {
  const { signal } = new AbortController();
  const session = {
    ...interruptible.session,
    signal,
    play: interruptible.session.play.with({ signal }),
  };
  const approver = interruptible.approver.withReason(
    `${interruptible.approver.reason ?? ''} (clean-up)`,
  );
  const context = { ...interruptible, session, driver: new WriteDriver(session, approver) };
  const jobs = [
    ...[...context.purchases].map((token) => [token, cleanUpPurchase] as const),
    ...[...context.reports].map((id) => [id, cleanUpReport] as const),
  ];
  const endings: CleanUp[] = [];
  for (const [target, job] of jobs.reverse()) {
    const ending = await job(context, target).catch((error: unknown) => {
      const found = problemOf(error);
      return leftInPlace(`${abbreviate(target)} could not be looked up. ${found.message}`, found);
    });
    endings.push({ target, ...ending });
  }
  return endings;
}

async function cleanUpPurchase(context: StepContext, token: string): Promise<CleanUpResult> {
  const purchase = await lookUp(context, token);
  const name = productNames(purchase);
  if (!purchase.test) {
    const message = `${name} is not a test purchase, so it was left alone.`;
    const hint = `It was paid with real money. To undo it: playbill refund ${purchase.orderId ?? token} --revoke`;
    return leftInPlace(message, problem('check-failed', message, { hint, systemic: true }));
  }
  if (isOver(purchase) || isConsumed(purchase)) {
    return alreadyGone(`${name} is no longer owned.`);
  }
  if (purchase.state === 'pending') {
    return leftInPlace(
      `${name} is still pending. If it is paid, Google refunds it 3 minutes later.`,
    );
  }
  return undo(context, revoke.write({ ref: refTo(purchase), how: 'full' }));
}

async function cleanUpReport(context: StepContext, id: string): Promise<CleanUpResult> {
  const { transaction } = await readTransaction(context.session, context.packageName, id);
  if (transaction.remaining.gross.micros === 0n) return alreadyGone(`${id} has nothing to refund.`);
  if (!transaction.test) {
    const message = `${id} is not a test transaction, so it was left alone.`;
    const hint = `Google will charge its fee on it. To undo it: playbill external refund ${id} --full`;
    return leftInPlace(message, problem('check-failed', message, { hint, systemic: true }));
  }
  const inFull = { id, part: null, currency: null, refundId: null, time: null };
  return undo(context, externalRefund.write({ order: inFull, reason: null }));
}

async function undo({ driver }: StepContext, write: Write): Promise<CleanUpResult> {
  const { outcome, summary, operationId, error } = await driver.send(write);
  return {
    outcome: error ? 'left' : outcome === 'done' ? 'undone' : 'gone',
    summary,
    operationId,
    error,
  };
}

function alreadyGone(summary: string): CleanUpResult {
  return { outcome: 'gone', summary, operationId: null, error: null };
}

function leftInPlace(summary: string, error: Problem | null = null): CleanUpResult {
  return { outcome: 'left', summary, operationId: null, error };
}

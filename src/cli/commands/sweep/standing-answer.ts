import { isActive, standingAnswers } from '../../../ledger/tables/standing-answers.js';
import {
  chargebacksOf,
  standingAnswerTime,
  standingReason,
} from '../../../operations/chargebacks/chargebacks.js';
import { dueChargebacks, standingWrite } from '../../../operations/chargebacks/standing-answer.js';
import type { Sweep } from '../../../operations/sweep/sweep.js';
import { problemOf } from '../../../support/errors.js';
import { formatRelative } from '../../../support/time/time.js';
import { WriteDriver } from '../../../writes/batch/driver.js';
import type { WriteResult } from '../../../writes/types.js';
import type { Context } from '../../core/context.js';
import { approverOf } from '../../writes/approver.js';
import { sendWrites } from '../../writes/list.js';

/**
 * Says in the sweep's review items what the standing answer will do and, with `fix`, sends it.
 * The map has each order that it is due for, with the write's result if one was made.
 */
export async function applyStandingAnswer(
  context: Context,
  packageName: string,
  found: Sweep,
  fix: boolean,
): Promise<Map<string | null, WriteResult | null>> {
  const session = await context.session();
  const ledger = await session.existingLedger();
  const standing = ledger && (await standingAnswers(ledger, packageName)).find(isActive);
  if (!standing) return new Map();
  const now = session.now();
  for (const chargeback of await chargebacksOf(ledger, packageName, { since: now, now })) {
    const time = standingAnswerTime(chargeback, standing, now);
    const item = found.items.find(
      ({ kind, orderId }) => kind === 'review' && orderId === chargeback.orderId,
    );
    if (!time || !item) continue;
    const when = time > now ? formatRelative(time, now) : 'now';
    item.summary += ` If nobody does, the standing answer "${standing.preference}" is due ${when}.`;
  }

  const due = await dueChargebacks(ledger, standing, now);
  let sent: WriteResult[] = [];
  if (fix && due.length > 0) {
    const approver = (await approverOf(context)).withReason(standingReason(standing));
    const writes = due.map((chargeback) => standingWrite(standing, chargeback));
    try {
      sent = await sendWrites(context, new WriteDriver(session, approver), writes, {
        source: 'the standing answer',
      });
    } catch (error) {
      // A ceiling on these must not keep purchases from being acknowledged.
      if (problemOf(error).code !== 'refused') throw error;
      found.problems.push(problemOf(error));
    }
  }
  // An earlier try was unknown when the sweep began. Its resend now speaks for it.
  const resent = sent.flatMap(({ operationId }) => operationId ?? []);
  found.items = found.items.filter(({ command }) => !resent.some((id) => command.includes(id)));
  return new Map(due.map(({ orderId }, index) => [orderId, sent[index] ?? null]));
}

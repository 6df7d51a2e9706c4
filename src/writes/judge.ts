import type { ActionName } from '../ledger/tables/operation-record.js';
import { problemOf, type Problem } from '../support/errors.js';
import type { Session } from './session.js';
import type { Judge, JudgedWrite, Verdict } from './types.js';

const JUDGES: Record<ActionName, () => Promise<Judge>> = {
  acknowledge: async () => (await import('../actions/acknowledge.js')).judgeAcknowledge,
  consume: async () => (await import('../actions/consume.js')).judgeConsume,
  defer: async () => (await import('../actions/defer.js')).judgeDefer,
  cancel: async () => (await import('../actions/cancel.js')).judgeCancel,
  refund: async () => (await import('../actions/refund.js')).judgeRefund,
  revoke: async () => (await import('../actions/revoke.js')).judgeRevoke,
  review: async () => (await import('../actions/review.js')).judgeReview,
  'external-report': async () => (await import('../actions/external-report.js')).judgeReport,
  'external-refund': async () =>
    (await import('../actions/external/refund-judge.js')).judgeExternalRefund,
};

/** A verdict, or the problem that kept Google from being read. */
export type Reading = Verdict | { status: 'unreadable'; problem: Problem };

export async function judge(session: Session, write: JudgedWrite): Promise<Reading> {
  try {
    return await (
      await JUDGES[write.action]()
    )(session, write);
  } catch (error) {
    const found = problemOf(error);
    if (found.code === 'interrupted') throw error;
    return { status: 'unreadable', problem: found };
  }
}

export function whyUndecided(reading: Reading): string {
  if (reading.status === 'undecided') return reading.why;
  if (reading.status === 'unreadable') return `Reading it back failed: ${reading.problem.message}`;
  return 'Google does not show it yet, and its reads can lag behind its writes.';
}

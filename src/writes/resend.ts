import { isOpen, type OperationRecord } from '../ledger/tables/operation-record.js';
import { PlaybillError, problem } from '../support/errors.js';
import { formatTime } from '../support/time/time.js';
import { count } from '../support/words.js';
import { isMasked, keyOfWrite, mayNotShowYet, minutesOfLagLeft, spenderOfKey } from './doubt.js';
import type { Doubt } from './history.js';
import type { ActionDeclaration, Plan } from './types.js';

/**
 * What running the same command again does about its earlier try:
 * - `resend` the stored request, which its key keeps from being applied twice;
 * - `plan` anew, because the try cannot take effect any more;
 * - `plan-same-key`, and send the new request only if it has the key of the try;
 * - `wait` for Google to show it, for the lag to pass, or for an operator's word.
 */
export type NextStep = 'resend' | 'plan' | 'plan-same-key' | 'wait';

export function nextStep(
  action: ActionDeclaration,
  { record, judgement }: Doubt,
  turns: readonly OperationRecord[],
): NextStep {
  if (judgement.status === 'unreadable') return 'wait';
  if (action.key === 'idempotent') return 'resend';
  if (spenderOfKey(action, record, turns)) return 'plan';
  const key = keyOfWrite(action, record);
  const lagIsOver = !isOpen(record) && !mayNotShowYet(record);
  if (isMasked(record, turns) && lagIsOver) return key === null ? 'plan' : 'plan-same-key';
  if (judgement.status !== 'not-applied') return 'wait';
  if (key === null) return lagIsOver ? 'plan' : 'wait';
  const keyIsStale = Boolean(judgement.keyNow) && judgement.keyNow !== key;
  return lagIsOver && keyIsStale ? 'plan' : 'resend';
}

export function isSameRequest(a: OperationRecord['request'], b: OperationRecord['request']) {
  return a.path === b.path && JSON.stringify(a.body) === JSON.stringify(b.body);
}

/** `fresh` lends its preview if it would send the very same request. */
export function planOfResend(
  { bucket }: ActionDeclaration,
  record: OperationRecord,
  fresh: Plan | null,
): Plan {
  const { id, operator, createdAt, packageName, request, summary, orderId, amount } = record;
  const { before, expected } = record;
  const again = `${operator} sent this at ${formatTime(createdAt)} and got no answer (${id}). The same request goes again, and Google applies it only once.`;
  if (fresh && isSameRequest(fresh.request, request)) {
    return { ...fresh, before, expected, effects: [...fresh.effects, again] };
  }
  return {
    request: {
      ...request,
      method: 'POST',
      effect: 'write',
      api: 'androidpublisher',
      bucket,
      packageName,
    },
    summary,
    doneSummary: `Sent again, and Google accepted it: ${summary}.`,
    orderId,
    amount,
    facts: [{ label: 'App', value: packageName }],
    effects: [again],
    undo: 'It cannot be undone.',
    warnings: [],
    before,
    expected,
  };
}

/** What an operator can do about a write in doubt, other than wait. */
export function waysToSettle(record: OperationRecord): string {
  const wait = mayNotShowYet(record)
    ? `Google may take ${count(minutesOfLagLeft(record), 'more minute')} to show it. `
    : '';
  return `${wait}If Play Console shows how it ended, record that: playbill ledger resolve ${record.id} --as done|failed --reason TEXT`;
}

export function blockedBy(record: OperationRecord): PlaybillError {
  const message = `An earlier action by ${record.operator} has an unknown outcome: ${record.summary}.`;
  const hint = `Nothing was sent. To finish that action, run its command again. ${waysToSettle(record)}`;
  return PlaybillError.from(problem('in-progress', message, { hint }));
}

export function notShownYet({ operator, summary }: OperationRecord): PlaybillError {
  const message = `Google does not show a change that ${operator} has just made: ${summary}.`;
  const hint = 'This one was not sent. Run the same command again in a minute.';
  return new PlaybillError('in-progress', message, { hint });
}

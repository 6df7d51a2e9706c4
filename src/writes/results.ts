import type { OperationRecord } from '../ledger/tables/operation-record.js';
import { EXIT, EXIT_BY_ERROR_CODE, problem, type Problem } from '../support/errors.js';
import { formatTime } from '../support/time/time.js';
import { quoted } from '../support/words.js';
import type { Findings } from './judgement.js';
import type { AlreadyDone, Plan, Write, WriteResult } from './types.js';

export function blankResult({ action, target }: Pick<Write, 'action' | 'target'>): WriteResult {
  return {
    action: action.name,
    target,
    outcome: 'failed',
    summary: '',
    operationId: null,
    packageName: null,
    token: null,
    orderId: null,
    amount: null,
    request: null,
    preview: null,
    details: {},
    warnings: [],
    error: null,
  };
}

export function plannedResult(base: WriteResult, plan: Plan): WriteResult {
  const { summary, orderId, amount, warnings, facts, effects, undo, details = {} } = plan;
  const { method, path, body } = plan.request;
  return {
    ...base,
    outcome: 'planned',
    summary,
    orderId,
    amount,
    request: { method, path, body },
    preview: { facts, effects, undo, ...(plan.brief && { brief: plan.brief }) },
    details,
    warnings,
  };
}

export function alreadyDoneResult(base: WriteResult, found: AlreadyDone): WriteResult {
  const { alreadyDone, record, orderId, warnings = [], details = {} } = found;
  return {
    ...base,
    outcome: 'already-done',
    summary: record ? `${alreadyDone} ${attribution(record)}` : alreadyDone,
    operationId: record?.id ?? null,
    orderId: orderId ?? record?.orderId ?? null,
    warnings,
    details,
  };
}

export function withFindings(result: WriteResult, findings: Findings): WriteResult {
  return {
    ...result,
    summary: findings.summary ?? result.summary,
    details: { ...result.details, ...findings.details },
    warnings: [...result.warnings, ...(findings.warnings ?? [])],
  };
}

/** The result for a write that certainly changed nothing. */
export function failedResult(base: WriteResult, error: Problem): WriteResult {
  const outcome = EXIT_BY_ERROR_CODE[error.code] === EXIT.refused ? 'refused' : 'failed';
  return { ...base, outcome, summary: error.message, error };
}

export function changedSincePreview(fresh: WriteResult): WriteResult {
  const message = `It changed after the preview. The plan would now be: ${fresh.summary}.`;
  const hint = 'This was not sent. Run the command again to see the new plan.';
  return failedResult(fresh, problem('refused', message, { hint }));
}

export function unknownResult(
  base: WriteResult,
  operationId: string,
  why: string,
  advice = `Run the same command again: it checks before it sends. Or: playbill ledger resolve ${operationId}`,
): WriteResult {
  const message = `The request was sent, but its outcome is unknown. ${why}`;
  const hint = `Do not repeat it by other means. ${advice}`;
  const error = problem('unknown-outcome', message, { hint });
  return { ...base, outcome: 'unknown', summary: error.message, operationId, error };
}

/** Who made a write, when and why. */
export function attribution({ operator, createdAt, reason }: OperationRecord): string {
  return `By ${operator} at ${formatTime(createdAt)}${reason ? `, for ${quoted(reason)}` : ''}.`;
}

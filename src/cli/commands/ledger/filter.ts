import { ACTION_NAMES } from '../../../actions/registry.js';
import { findOperations, type OperationFilter } from '../../../ledger/tables/operations.js';
import type { OperationRecord } from '../../../ledger/tables/operation-record.js';
import { badInput } from '../../../support/errors.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import { listOf, quoted } from '../../../support/words.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { identifier } from '../../input/option-values.js';
import { LIMIT_OPTION, limited } from '../../output/limit.js';
import { subjectsOf } from './subjects.js';

/** What every command that reads the ledger's records can choose them by. */
export const SELECTION_OPTIONS = {
  purchase: { value: 'REF', help: 'only this token, order id or external transaction id' },
  user: { value: 'ID', help: 'only the known purchases of this user id or account id' },
  operator: { value: 'NAME', help: 'only what this person did' },
  action: { value: 'A,B', choices: ACTION_NAMES, repeatable: true, help: 'only these actions' },
  reason: { value: 'TEXT', help: 'only if the reason contains this text, in upper or lower case' },
  since: { value: 'WHEN', help: 'only since a date, or in a recent period such as 7d' },
  until: { value: 'WHEN', help: 'only until this time; a date includes its whole day (UTC)' },
} as const satisfies OptionSpecs;

export const FILTER_OPTIONS = {
  ...SELECTION_OPTIONS,
  outcome: {
    value: 'OUTCOME',
    choices: ['done', 'already-done', 'refused', 'failed', 'unknown'],
    help: 'only',
  },
  ...LIMIT_OPTION,
} as const satisfies OptionSpecs;

export async function filterFrom(
  context: Context,
  refArgs: string[],
  { purchase, user, operator, action, since, until }: OptionValues<typeof SELECTION_OPTIONS>,
): Promise<OperationFilter> {
  const session = await context.session();
  const names = purchase === undefined ? refArgs : [...refArgs, purchase];
  const filter = {
    packageName: context.flags.package,
    about: await subjectsOf(context, names, identifier('--user', user)),
    operator: identifier('--operator', operator) ?? undefined,
    action: action.length > 0 ? action : undefined,
    // The parser takes --reason for every command, so it is among the flags.
    reason: identifier('--reason', context.flags.reason, 1000)?.trim(),
    since: since === undefined ? undefined : parsePastMoment(since, session.now()),
    until: until === undefined ? undefined : parsePastMoment(until, session.now(), 'end'),
  };
  if (filter.since && filter.until && filter.since > filter.until) {
    throw badInput('--since is later than --until.', 'Swap them.');
  }
  return filter;
}

/** The filters other than time, so that a part is not taken for the whole. Empty if there are none. */
export function describeSelection(
  { packageName, operator, action, reason }: OperationFilter,
  { purchase, user }: OptionValues<typeof SELECTION_OPTIONS>,
): string {
  const parts = [
    packageName && `the app ${packageName}`,
    purchase && `the purchase ${quoted(purchase)}`,
    user && `the user ${quoted(user, 70)}`,
    operator && `the operator ${quoted(operator)}`,
    action && `the action ${[action].flat().join(' or ')}`,
    reason && `a reason with ${quoted(reason)}`,
  ];
  return listOf(parts.filter((part) => typeof part === 'string'));
}

export async function matchingRecords(
  context: Context,
  refArgs: string[],
  options: OptionValues<typeof FILTER_OPTIONS>,
  { brief, note }: { brief?: boolean; note?: (text: string) => unknown } = {},
): Promise<AsyncIterable<OperationRecord>> {
  const { outcome } = options;
  const filter: OperationFilter = {
    ...(await filterFrom(context, refArgs, options)),
    statuses: outcome && (outcome === 'unknown' ? ['unknown', 'sending'] : [outcome]),
  };
  const ledger = await (await context.session()).existingLedger();
  return limited(
    context,
    ledger ? findOperations(ledger, filter, { brief }) : [],
    options.limit,
    note,
  );
}

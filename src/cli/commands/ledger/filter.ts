import { ACTION_NAMES } from '../../../actions/registry.js';
import { findOperations, type OperationFilter } from '../../../ledger/tables/operations.js';
import { toLedgerEntry, type LedgerEntry } from '../../../operations/ledger/entry.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { LIMIT_OPTION, limited } from '../../output/limit.js';

export const FILTER_OPTIONS = {
  purchase: { value: 'REF', help: 'only this token, order id or external transaction id' },
  operator: { value: 'NAME', help: 'only what this person did' },
  action: { value: 'ACTION', choices: ACTION_NAMES, help: 'only' },
  outcome: {
    value: 'OUTCOME',
    choices: ['done', 'already-done', 'refused', 'failed', 'unknown'],
    help: 'only',
  },
  since: { value: 'WHEN', help: 'from a date, or a length of time ago such as 7d' },
  until: { value: 'WHEN', help: 'up to then; a date includes its whole day (UTC)' },
  ...LIMIT_OPTION,
} as const satisfies OptionSpecs;

export async function* matchingEntries(
  context: Context,
  refArgs: string[],
  options: OptionValues<typeof FILTER_OPTIONS>,
): AsyncGenerator<LedgerEntry> {
  const session = await context.session();
  const { purchase, operator, action, outcome, since, until } = options;
  const names = purchase === undefined ? refArgs : [...refArgs, purchase];
  const refs = names.length > 0 ? distinctRefs(await readPastes(context, names)) : null;
  const filter: OperationFilter = {
    packageName: context.flags.package,
    about: refs?.flatMap(({ token, orderId }) => [token ?? [], orderId ?? []].flat()),
    operator,
    action,
    statuses: outcome && (outcome === 'unknown' ? ['unknown', 'sending'] : [outcome]),
    since: since === undefined ? undefined : parsePastMoment(since, session.now()),
    until: until === undefined ? undefined : parsePastMoment(until, session.now(), 'end'),
  };
  const ledger = await session.existingLedger();
  const records = ledger ? findOperations(ledger, filter) : [];
  for await (const record of limited(context, records, options.limit)) yield toLedgerEntry(record);
}

import { toLedgerEntry } from '../../../operations/ledger/entry.js';
import {
  requireOperation,
  resolveByDecision,
  resolveByReading,
  writesInDoubt,
} from '../../../operations/ledger/resolve.js';
import { badInput, EXIT, PlaybillError } from '../../../support/errors.js';
import { DECLINED } from '../../../writes/consent.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { printResults } from '../../output/results.js';
import { reasonGiven } from '../../writes/approver.js';
import { ledgerListView, resolutionView } from './view.js';

export default defineCommand({
  description:
    "Asks Google how each action with an unknown outcome ended, and records the answer. It changes nothing at Google.\n\nIf Google's answer does not show what happened, you can record your own finding with --as. Use --reason to say how you know.",
  arguments: { '[id...]': 'operation ids (default: all whose outcome is unknown)' },
  options: { as: { value: 'OUTCOME', choices: ['done', 'failed'], help: 'record your finding' } },
  effect: { of: ({ as }) => (as ? 'records' : 'reads') },
  hasDryRun: true,
  examples: [['playbill ledger resolve', 'Ask Google about every unknown outcome']],
  async run(context, ids, options) {
    if (options.as) return recordDecision(context, ids, options.as);
    const session = await context.session();
    const ledger = await session.existingLedger();
    const named = await Promise.all(ids.map((id) => requireOperation(ledger, id)));
    const records =
      ledger && ids.length === 0 ? await writesInDoubt(ledger, context.flags.package) : named;
    if (context.flags.dryRun) {
      await context.output.print(ledgerListView, records.map(toLedgerEntry));
      return EXIT.ok;
    }
    return printResults(
      context,
      resolutionView,
      ledger ? resolveByReading(session, ledger, records) : [],
    );
  },
});

async function recordDecision(context: Context, ids: string[], status: 'done' | 'failed') {
  const [id] = ids;
  const reason = reasonGiven(context);
  if (id === undefined || ids.length > 1 || !reason) {
    throw badInput(
      '--as needs one operation and a reason.',
      `For example: playbill ledger resolve op_… --as ${status} --reason "seen in Play Console"`,
    );
  }
  const session = await context.session();
  const record = await requireOperation(await session.existingLedger(), id);
  if (context.flags.dryRun) {
    context.output.note(`Dry run: this would be recorded as ${status}.`);
    await context.output.print(ledgerListView, [toLedgerEntry(record)]);
    return EXIT.ok;
  }
  const { prompter, flags } = context;
  const question = `Record "${record.summary}" as ${status}${status === 'failed' ? ', so that it can be sent again' : ''}?`;
  if (prompter && !flags.yes && !(await prompter.confirm(question)))
    throw PlaybillError.from(DECLINED);
  const resolution = await resolveByDecision(session, await session.ledger(), record, {
    status,
    reason,
  });
  await context.output.print(resolutionView, [resolution]);
  return EXIT.ok;
}

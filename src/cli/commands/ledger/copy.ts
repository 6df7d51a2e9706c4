import { copyLedger, type TableCopy } from '../../../ledger/copy.js';
import { ledgerName, mayExist } from '../../../ledger/engine/location.js';
import { Ledger } from '../../../ledger/ledger.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { openLedger } from '../../settings/open-session.js';
import { resolveLedger } from '../../settings/ledger-location.js';

const view: View<TableCopy> = {
  csv: ['table', 'rows', 'added', 'updated'],
  columns: [
    { heading: 'table', cell: ({ table }) => table },
    { heading: 'rows', cell: ({ rows }) => String(rows), alignRight: true },
    { heading: 'added', cell: ({ added }) => String(added), alignRight: true },
    { heading: 'updated', cell: ({ updated }) => String(updated), alignRight: true },
  ],
};

export default defineCommand({
  description:
    'Copies the whole ledger to a SQLite file or to PostgreSQL. It keeps the records that are already there, so you can repeat a copy, or merge several ledgers into one. It does not change the source. With --dry-run, it only counts the records.',
  options: { to: { value: 'WHERE', help: 'a SQLite file or a postgres:// URL' } },
  effect: 'changes-local',
  hasDryRun: true,
  examples: [['playbill ledger copy --to backup.db', 'Make a backup, or bring one up to date']],
  async run(context, _, options) {
    if (!options.to)
      throw badInput('No destination is named.', 'Add --to FILE or --to postgres://…');
    const { ledger: source } = await context.settings();
    const destination = resolveLedger(context.host, options.to);
    if (destination === source) {
      throw badInput(
        'That is the ledger in use.',
        'Name the source with --ledger, and the copy with --to.',
      );
    }
    if (!mayExist(source)) {
      throw badInput(`There is no ledger at ${source} yet.`, 'Name the source with --ledger.');
    }
    const { dryRun } = context.flags;
    const from = await openLedger(context, source, '');
    const absent =
      dryRun && (!mayExist(destination) || (await Ledger.probe(destination, context.clock)) === 0);
    const to = absent ? null : await openLedger(context, destination, '');
    await context.output.print(view, copyLedger(from, to, { dryRun, signal: context.host.signal }));
    const route = `${from.name} to ${ledgerName(destination)}`;
    context.output.note(dryRun ? `Dry run: nothing was copied from ${route}.` : `Copied ${route}.`);
    return EXIT.ok;
  },
});

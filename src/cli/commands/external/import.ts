import { join } from 'node:path';
import externalReport from '../../../actions/external-report.js';
import { shapeFor } from '../../../intake/external/columns.js';
import { ImportFile } from '../../../intake/external/import-file.js';
import { parseColumnOptions } from '../../../intake/external/instructions.js';
import { MEBIBYTE, readInput } from '../../../intake/read-input.js';
import { overviewOf } from '../../../operations/external/import-overview.js';
import { importSource } from '../../../operations/external/import.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { countsOf, openInput } from '../../input/bulk-input.js';
import { FILE_OPTIONS } from '../../input/file-options.js';
import { checkedApprover } from '../../writes/approver.js';
import { runBulkWrites } from '../../writes/bulk.js';
import { accountFor, describeOverview, describeReading } from './import-view.js';
import { LARGE_OPTION, readOptionsFrom, TIME_OPTIONS } from './read-options.js';

export default defineCommand({
  description:
    'Reports every payment and refund in a CSV, TSV, xlsx, JSON or JSON Lines file. Its columns are id, time, currency, pre_tax, tax, gross, tax_rate, region, state, token, type and renews, in any order.\n\nplaybill checks the whole file before it sends anything. If the import stops early, run the same command again to finish it.',
  arguments: { '[file]': 'the file, or - for standard input' },
  options: {
    map: { value: 'FIELD=COLUMN', repeatable: true, help: 'take a field from this column' },
    set: { value: 'FIELD=VALUE', repeatable: true, help: 'give every row this value' },
    where: {
      value: 'COLUMN=VALUE',
      repeatable: true,
      help: 'use only the rows with this value; COLUMN!=VALUE leaves those rows out',
    },
    ...TIME_OPTIONS,
    minorUnits: { help: 'amounts are in paise or cents' },
    majorUnits: { help: 'amounts are in rupees or dollars, even if they have no decimals' },
    decimal: {
      value: 'MARK',
      choices: ['point', 'comma'],
      help: 'the decimal mark, for amounts like 1,234',
    },
    ...LARGE_OPTION,
    ...FILE_OPTIONS,
    template: { help: 'print a CSV file to start from, with a row of each kind' },
  },
  effect: 'changes-google',
  undo: 'You cannot edit or delete a report, and you cannot take back a refund.',
  examples: [
    ['playbill external import --template', 'The columns, with sample rows'],
    ['playbill external import payments.csv --dry-run', 'Check every row, and see the totals'],
    ['playbill external import payments.csv --out outcomes.csv', 'Report them'],
    [
      'playbill external import razorpay-payments.csv --where status=captured --map token=notes.play_token --map state=notes.state --set region=IN --set tax_rate=18 --set type=one-time --timezone Asia/Kolkata',
      "Import a payment provider's export",
    ],
  ],
  async run(context, [name], options) {
    if (options.template) return printTemplate(context, name);
    if (name === undefined) {
      throw badInput('No file is named.', 'Name one, or see its columns with --template.');
    }
    const { minorUnits, majorUnits, decimal = null } = options;
    if (minorUnits && majorUnits) {
      throw badInput('--minor-units and --major-units contradict each other.', 'Use one of them.');
    }
    await checkedApprover(context);
    const columnOptions = parseColumnOptions(options);
    const readOptions = await readOptionsFrom(context, options);
    const packageName = packageFor(await context.session());

    const table = await openInput(context, name, options, shapeFor(columnOptions));
    const { flags, host, output } = context;
    const now = context.now();
    const stated = {
      ...columnOptions,
      ...readOptions,
      now,
      units: minorUnits ? 'minor' : majorUnits ? 'major' : null,
      decimalMark: decimal,
      skipInvalid: options.skipInvalid,
    } as const;
    const file = await ImportFile.open(table, stated, host.signal);
    output.show({ name: table.name, reading: file.reading }, describeReading);
    return runBulkWrites(context, externalReport, {
      file: name,
      source: importSource({ file, packageName, now }),
      options,
      async describe(rows) {
        output.note(accountFor(countsOf(rows)));
        // With --yes, nobody looks before the rows are sent.
        if (flags.yes && !flags.dryRun) return;
        const overview = await overviewOf(file, rows.soundRows(), host.signal);
        if (overview.first.length > 0) output.show(overview, describeOverview);
      },
    });
  },
});

async function printTemplate({ host, output }: Context, name?: string): Promise<number> {
  if (name !== undefined || output.format.startsWith('json')) {
    throw badInput(
      '--template prints a CSV file, and takes nothing else.',
      'Save it with: playbill external import --template > payments.csv',
    );
  }
  const path = join(host.installFolder, 'templates', 'external-transactions.csv');
  host.stdout.write(await readInput(path, { bytes: MEBIBYTE, hint: '' }, host.signal));
  return EXIT.ok;
}

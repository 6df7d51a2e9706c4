import {
  notCompared,
  Reconciler,
  type Reconciliation,
} from '../../../operations/purchases/reconcile.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { refsIn, runLookUps } from '../../input/bulk-reads.js';
import { Progress } from '../../output/progress.js';
import { grantInput, OPTIONS, type GrantTask } from './input.js';
import { describeFindings, differencesIn, reconciliationView, type Findings } from './view.js';

export default defineCommand({
  description:
    'Compares the access that your own system grants with what Google says. It exits 8 if any row differs. It changes nothing at Google.\n\nEach row needs a token or an order id, and yes or no for access. It may also name a user. If playbill cannot ask Google about a row, it reports that row as unknown. Unknown never means that the customer has no access.',
  arguments: { '[file]': 'the same as --from FILE' },
  options: OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill reconcile --from access.csv', 'List the rows that differ'],
    ['playbill reconcile --from access.csv --out findings.csv', 'Save the result of every row'],
  ],
  async run(context, args, options) {
    const [file, another] = [...args, ...(options.from === undefined ? [] : [options.from])];
    if (another !== undefined) {
      throw badInput('Two files are named.', 'Name one. Put quotes around a name that has spaces.');
    }
    if (file === undefined) {
      throw badInput(
        'No file is named.',
        'Export the columns token, access and user from your database, and add --from FILE.',
      );
    }
    const input = await grantInput(context, file, options);
    const reconciler = new Reconciler();
    const findings: Findings = { agrees: 0, 'paid-no-access': 0, 'access-not-paid': 0, unknown: 0 };
    let notFound = 0;
    const exitCode = await runLookUps<GrantTask, Reconciliation>(context, input, {
      view: reconciliationView,
      problemsOnly: context.host.stdout.isTTY === true,
      isNotable: ({ warnings }) => warnings.length > 0,
      async start(rows, session) {
        const progress = new Progress(context, 'Finding links', rows.size);
        await reconciler.reader
          .readAhead(session, refsIn(rows), rows.size, progress.tick)
          .finally(() => progress.stop());
        return (rowSession, task) => reconciler.compare(rowSession, task);
      },
      notRead: notCompared,
      see({ finding, cause }) {
        findings[finding]++;
        if (cause === 'not-found') notFound++;
      },
      summary: { findings },
    });
    if (Object.values(findings).some(Boolean)) context.output.show(findings, describeFindings);
    if (notFound > 0) {
      context.output.warn(
        `Google does not know the id in ${count(notFound, 'row')}. It says the same of an id that is mistyped or of another app, so check those and the package.`,
      );
    }
    // A difference stands, whatever became of the other rows.
    const differs = differencesIn(findings) > 0 && exitCode !== EXIT.interrupted;
    return differs ? EXIT.checkFailed : exitCode;
  },
});

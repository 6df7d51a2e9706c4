import { rmSync } from 'node:fs';
import { checkPackageName } from '../../../billing/purchase/package-name.js';
import { openSandbox, SANDBOX_PACKAGE, type AppChoice } from '../../../sandbox/index.js';
import { badInput, EXIT, messageOf, PlaybillError } from '../../../support/errors.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import { formatTime } from '../../../support/time/time.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { explainRefusal } from './shared.js';

/**
 * A sandbox after a reset.
 * @schema sandbox-reset
 */
interface Reset {
  /** How many purchases it holds. */
  purchases: number;
  /** The app that it stands in for. */
  packageName: string;
  /** How many products that app sells. */
  products: number;
  /** The sandbox's time. */
  now: Date;
  /** Whether that is earlier than the real time. */
  inThePast: boolean;
}

const view: View<Reset> = {
  csv: ['purchases', 'packageName', 'products', 'now'],
  describe: ({ purchases, packageName, products, now, inThePast }, style) =>
    lines(
      style.paragraph(
        `The sandbox is new again, with ${count(purchases, 'purchase')} and an empty ledger.`,
      ),
      style.fields([
        ['App', `${packageName}, with ${count(products, 'product')}`],
        ['Clock', inThePast ? formatTime(now) : null],
      ]),
    ),
};

function removeDatabase(file: string): void {
  try {
    for (const suffix of ['', '-wal', '-shm']) rmSync(file + suffix, { force: true });
  } catch (error) {
    throw new PlaybillError('unreachable', `Cannot remove ${file}: ${messageOf(error)}`, {
      hint: 'Stop any playbill command that is using the sandbox, and try again.',
    });
  }
}

/** A sound file is emptied in place instead, so that a running `sandbox serve` follows. */
function removeStateIfUnreadable({ paths, clock }: Context): void {
  try {
    openSandbox({ file: paths.sandboxState, now: () => clock.now() }).close();
  } catch {
    removeDatabase(paths.sandboxState);
  }
}

/** The app that the command line asks for, if it asks for one. */
async function chosenApp(context: Context, file?: string): Promise<AppChoice | undefined> {
  const named = context.flags.package && checkPackageName(context.flags.package);
  if (file === undefined) return named ? { packageName: named } : undefined;
  const { readCatalogFile } = await import('./catalog-file.js');
  const { packageName: stated, products } = await readCatalogFile(context, file);
  const packageName = named || stated;
  if (packageName) return { packageName, products };
  throw badInput(`${file} does not name its app.`, 'Add -p and the package name.');
}

export default defineCommand({
  description:
    "Resets the sandbox to its built-in purchases and the real time, with no faults. It also deletes the sandbox's own ledger. It never deletes any other ledger.\n\nWith -p and --catalog, the sandbox simulates your own app. Later resets keep that app.",
  options: {
    empty: { help: 'start with no purchases' },
    catalog: {
      value: 'FILE',
      help: 'what your app sells: the output of `catalog list --json`, or YAML',
    },
    example: { help: `go back to the built-in app, ${SANDBOX_PACKAGE}` },
    realistic: { help: 'show changes only after a delay, and keep refunds pending for a while' },
    at: {
      value: 'TIME',
      help: 'start the clock in the past: a date, a time, or how long ago, such as 90d',
    },
  },
  effect: 'changes-local',
  examples: [
    ['playbill sandbox reset', 'Forget everything that you did in the sandbox'],
    ['playbill sandbox reset -p com.acme.notes --catalog catalog.yaml', 'Make it your app'],
    ['playbill sandbox reset --empty --at 90d', 'Leave room to advance by 90 days'],
  ],
  async run(context, _, { empty, catalog, example, at, realistic }) {
    if (example && (catalog ?? context.flags.package) !== undefined) {
      throw badInput('--example goes with neither -p nor --catalog.', 'Use one or the other.');
    }
    const chosen = example ? { packageName: SANDBOX_PACKAGE } : await chosenApp(context, catalog);
    const realNow = new Date(context.clock.now());
    const startAt = at === undefined ? undefined : parsePastMoment(at, realNow).getTime();
    removeStateIfUnreadable(context);
    const sandbox = await context.sandbox();
    // A script may repeat -p on every command, which must not cost the app its catalogue.
    const isSameApp =
      !example && !chosen?.products && chosen?.packageName === sandbox.app().packageName;
    explainRefusal(() =>
      sandbox.reset({ seed: !empty, app: isSameApp ? undefined : chosen, startAt, realistic }),
    );
    removeDatabase(context.paths.sandboxLedger);
    const { packageName, products } = sandbox.app();
    const result: Reset = {
      purchases: sandbox.list().length,
      packageName,
      products: products.length,
      now: new Date(sandbox.now()),
      inThePast: startAt !== undefined,
    };
    await context.output.print(view, [result]);
    return EXIT.ok;
  },
});

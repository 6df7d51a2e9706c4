import { rmSync } from 'node:fs';
import { openSandbox } from '../../../sandbox/index.js';
import { EXIT, messageOf, PlaybillError } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import type { View } from '../../output/view.js';
import { withSandbox } from './shared.js';

/**
 * A sandbox after a reset.
 * @schema sandbox-reset
 */
interface Reset {
  /** How many purchases it holds. */
  purchases: number;
}

const view: View<Reset> = {
  csv: ['purchases'],
  describe: ({ purchases }, style) =>
    style.paragraph(
      `The sandbox is new again, with ${count(purchases, 'purchase')} and an empty ledger.`,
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

export default defineCommand({
  description:
    "Starts the sandbox afresh: the seeded purchases, the real time, no faults. Also deletes the sandbox's own ledger, and never any other.",
  options: { empty: { help: 'start with no purchases' } },
  effect: 'changes-local',
  examples: [['playbill sandbox reset', 'Forget every rehearsal so far']],
  async run(context, _, { empty }) {
    removeDatabase(context.paths.sandboxLedger);
    removeStateIfUnreadable(context);
    const purchases = await withSandbox(context, (sandbox) => {
      sandbox.reset({ seed: !empty });
      return sandbox.list().length;
    });
    await context.output.print(view, [{ purchases }]);
    return EXIT.ok;
  },
});

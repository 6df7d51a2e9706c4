import type { PurchaseSummary } from '../../../sandbox/index.js';
import { EXIT } from '../../../support/errors.js';
import { addDuration, formatDuration, parseDuration } from '../../../support/time/duration.js';
import { formatTime } from '../../../support/time/time.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { withSandbox } from './shared.js';

interface Change {
  /** The purchase. */
  name: string;
  /** Its state before. */
  from: string;
  /** Its state now. */
  to: string;
  /** Renewals, declined ones included. */
  newOrders: number;
}

/**
 * A move of the sandbox's clock.
 * @schema sandbox-advance
 */
interface Advance {
  /** How far, in words. */
  by: string;
  /** The sandbox's time afterwards. */
  now: Date;
  /** The purchases that changed state or got orders. */
  changes: Change[];
}

const view: View<Advance> = {
  csv: ['by', 'now', 'changes.name'],
  describe({ by, now, changes }, style) {
    const time = formatTime(now);
    return lines(
      style.paragraph(style.color.bold(`Moved the sandbox's clock on by ${by}, to ${time}.`)),
      style.fields(changes.map((change) => [change.name, describeChange(change)])),
    );
  },
};

function describeChange({ from, to, newOrders }: Change): string {
  const state = from === to ? to : `${from} → ${to}`;
  return newOrders > 0 ? `${state}, ${count(newOrders, 'new order')}` : state;
}

function changesBetween(before: PurchaseSummary[], after: PurchaseSummary[]): Change[] {
  const earlier = new Map(before.map((purchase) => [purchase.name, purchase]));
  return after.flatMap((purchase) => {
    const { state: from, orderIds } = earlier.get(purchase.name) ?? purchase;
    const { name, state: to } = purchase;
    const newOrders = purchase.orderIds.length - orderIds.length;
    return from !== to || newOrders > 0 ? { name, from, to, newOrders } : [];
  });
}

export default defineCommand({
  description:
    "Moves the sandbox's clock forward. Everything that is due in that time happens: renewals, grace periods, holds, expiries, and refunds of unacknowledged purchases. Only `sandbox reset` moves the clock back.",
  arguments: { '<duration...>': 'how far to move it, such as 36h, 3d, 1mo or P7D' },
  effect: 'changes-local',
  examples: [
    ['playbill sandbox advance 3d', 'See the unacknowledged purchases refunded'],
    ['playbill sandbox advance 1mo', 'Renew every monthly plan'],
  ],
  async run(context, words) {
    const duration = parseDuration(words.join(' '));
    const advance = await withSandbox(context, (sandbox) => {
      const before = sandbox.list();
      const start = new Date(sandbox.now());
      sandbox.advance(addDuration(start, duration).getTime() - start.getTime());
      const changes = changesBetween(before, sandbox.list());
      return { by: formatDuration(duration), now: new Date(sandbox.now()), changes };
    });
    await context.output.print(view, [advance]);
    return EXIT.ok;
  },
});

import { productNames } from '../../../billing/purchase/purchase.js';
import type { FoundPurchase, Inspection } from '../../../operations/purchases/inspect.js';
import type { Context } from '../../core/context.js';
import { lines, type Style } from '../../output/style.js';
import { describeCard, describeVerdict, rowsOf } from '../../output/views/card.js';
import { inspectionView } from '../../output/views/inspection.js';
import {
  nameOf,
  PurchaseTable,
  statusOf,
  type Together,
} from '../../output/views/purchase-table.js';
import { fitHistory } from './history.js';

const SCREEN_ROWS = 24;
/** A blank line and the question above the choices; a blank line and the keys below them. */
const AROUND_MENU = 4;
/** Below a history: to the purchase, to the list, to another, and out. */
const MOST_WAYS_BACK = 4;

/** What the desk shows above a menu. Each part leaves room for the menu, and so stays in view. */
export class Screen {
  constructor(private readonly context: Context) {}

  card(found: FoundPurchase, command: string, choices: number, readOnly: boolean): Promise<void> {
    return this.print({ found, command }, (safe, style) => {
      const footer = lines(
        `${style.color.dim('As a command:')} ${style.color.cyan(safe.command)}`,
        readOnly && 'This profile is read-only.',
      );
      const rows = roomAbove(choices) - rowsOf(footer, style);
      return lines(describeCard(safe.found, style, { rows }), footer);
    });
  }

  verdict(found: FoundPurchase, choices: number): void {
    const now = { ...found, explanation: `Now: ${found.explanation}` };
    this.context.output.show(
      now,
      (safe, style) => `\n${describeVerdict(safe, style, roomAbove(choices))}\n`,
    );
  }

  history(found: FoundPurchase): Promise<void> {
    return this.print(found, (safe, style) => fitHistory(safe, style, roomAbove(MOST_WAYS_BACK)));
  }

  async inFull(result: Inspection): Promise<void> {
    const shown = result.error ? result : { ...result, next: [] };
    await this.context.output.print(inspectionView({ full: true }), [shown]);
  }

  table(results: Inspection[], together: Together): Promise<void> {
    return this.print(results, (safe, style) => {
      const table = new PurchaseTable(style, together);
      for (const result of safe) table.add(result);
      return table.text();
    });
  }

  private print<Data>(data: Data, render: (data: Data, style: Style) => string): Promise<void> {
    const describe = (safe: Data, style: Style) => `${render(safe, style)}\n`;
    return this.context.output.print({ csv: [], describe }, [data]);
  }
}

function roomAbove(choices: number): number {
  return SCREEN_ROWS - AROUND_MENU - choices;
}

/** A purchase as one line of a menu, which is enough to choose by if the table has scrolled away. */
export function labelOf(result: Inspection): string {
  const name = nameOf(result).padEnd(28);
  return `${name}  ${result.error ? '' : `${productNames(result)}, `}${statusOf(result)}`;
}

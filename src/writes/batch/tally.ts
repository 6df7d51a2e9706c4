import { Totals, type Money } from '../../billing/money/money.js';
import type { ActionName } from '../../ledger/tables/operation-record.js';
import type { Outcome, WriteResult } from '../types.js';
import type { Placed } from './run-rows.js';

const SAMPLE = 5;
const MOST_DISTINCT_TEXTS = 50;

export type RowResult = Placed<WriteResult>;

export interface ActionTotal {
  action: ActionName;
  count: number;
  /** One sum for each currency. */
  amounts: Money[];
}

/** How often each text came up. Past a few dozen different ones, new ones are only counted. */
class TextCounts {
  private readonly counts = new Map<string, number>();
  private total = 0;

  add(text: string): void {
    this.total++;
    const seen = this.counts.get(text) ?? 0;
    if (seen > 0 || this.counts.size < MOST_DISTINCT_TEXTS) this.counts.set(text, seen + 1);
  }

  /** The commonest, and the number of the rest. */
  top(): { shown: { text: string; count: number }[]; others: number } {
    const shown = [...this.counts]
      .map(([text, count]) => ({ text, count }))
      .sort((a, b) => b.count - a.count)
      .slice(0, SAMPLE);
    return { shown, others: shown.reduce((rest, { count }) => rest - count, this.total) };
  }
}

/** What a pass over the rows came to, in constant memory. */
export class WriteTally {
  readonly outcomes: Record<Outcome, number> = {
    planned: 0,
    done: 0,
    'already-done': 0,
    refused: 0,
    failed: 0,
    unknown: 0,
  };
  /** The rows that a stopped run never came to. They are not among the outcomes. */
  untried = 0;
  readonly firstPlanned: RowResult[] = [];
  readonly firstProblems: RowResult[] = [];
  readonly warnings = new TextCounts();
  readonly packages = new Set<string>();
  /** What the previews of all planned rows that state any have in common. */
  effects: string[] | null = null;
  /** How the first row of each action can be undone. */
  readonly undo = new Map<ActionName, string>();
  private readonly sums = new Map<ActionName, { count: number; totals: Totals }>();

  add(result: RowResult, wasTried: boolean): void {
    const { outcome, action, amount, error } = result;
    if (!wasTried) {
      this.untried++;
      return;
    }
    this.outcomes[outcome]++;
    if (error && this.firstProblems.length < SAMPLE) this.firstProblems.push(result);
    if (error) return;
    for (const warning of result.warnings) this.warnings.add(warning);
    if (outcome === 'already-done') return;
    if (outcome === 'planned' && this.firstPlanned.length < SAMPLE) this.firstPlanned.push(result);
    if (result.packageName) this.packages.add(result.packageName);
    if (result.preview) {
      const { effects, undo } = result.preview;
      if (!this.undo.has(action)) this.undo.set(action, undo);
      if (effects.length > 0) {
        this.effects = (this.effects ?? effects).filter((effect) => effects.includes(effect));
      }
    }
    const sum = this.sums.get(action) ?? { count: 0, totals: new Totals() };
    this.sums.set(action, sum);
    sum.count++;
    if (amount) sum.totals.add(amount);
  }

  /** Of the rows that were planned or done. */
  totals(): ActionTotal[] {
    return [...this.sums].map(([action, { count, totals }]) => ({
      action,
      count,
      amounts: totals.list(),
    }));
  }
}

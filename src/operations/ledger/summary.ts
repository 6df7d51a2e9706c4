import { ACTION_NAMES, loadAction } from '../../actions/registry.js';
import { Totals, type Money } from '../../billing/money/money.js';
import type { Ledger } from '../../ledger/ledger.js';
import { groupOperations } from '../../ledger/tables/operation-groups.js';
import type { ActionName, Status } from '../../ledger/tables/operation-record.js';
import type { OperationFilter } from '../../ledger/tables/operations.js';
import { DAY } from '../../support/time/time.js';
import type { ActionDeclaration, Benefit, MoneyBasis } from '../../writes/types.js';

/**
 * Only `exact` and `estimate` (Google works the amount out) are known to have been given.
 * `advice` is an approved chargeback, which Google decides. `already-done` was found done when the
 * write arrived, so someone else may have given it. `unknown` has no outcome yet. `test` went to a
 * licence tester, who never paid.
 */
export type Basis = MoneyBasis | 'already-done' | 'unknown' | 'test';

/** What some writes gave. */
export interface Given {
  writes: number;
  /** One total for each currency. */
  amounts: Money[];
  /** Those of `amounts` that are estimates, and so make their total one. */
  estimated: Money[];
  /** Writes that gave money back, with no amount on record. */
  withoutAmount: number;
  /** @narrow { "type": "number" } */
  freeDays: number;
}

/**
 * The money or free time that one operator gave with one action, in one currency.
 * @schema ledger-summary
 */
export interface SummaryRow {
  action: ActionName;
  operator: string;
  /** Only exact and estimate count as given. The others are advice, already-done, unknown and test. */
  basis: Basis;
  writes: number;
  /** Null for free time, and where no amount is on record. */
  amount: Money | null;
  /**
   * Null for money.
   * @narrow { "type": ["number", "null"] }
   */
  freeDays: number | null;
}

export interface LedgerSummary {
  since: Date | null;
  until: Date | null;
  total: Given;
  byAction: (Given & { action: ActionName })[];
  byOperator: (Given & { operator: string })[];
  /** Not in any total. */
  notCounted: (Given & { basis: Basis })[];
  /** Actions that a newer playbill recorded, and this one cannot add up. */
  unknownActions: string[];
}

const COUNTED: Status[] = ['done', 'already-done', 'sending', 'unknown'];

/** How each action reads its own records. One that is missing comes from a newer playbill. */
export async function benefitReaders(): Promise<Map<ActionName, ActionDeclaration['benefitOf']>> {
  const actions = await Promise.all(ACTION_NAMES.map(loadAction));
  return new Map(actions.flatMap((action) => (action ? [[action.name, action.benefitOf]] : [])));
}

export async function summarise(
  ledger: Ledger | null,
  filter: OperationFilter,
): Promise<{ rows: SummaryRow[]; summary: LedgerSummary }> {
  const readers = await benefitReaders();
  const giveNothing = [...readers].flatMap(([name, reader]) => (reader ? [] : name));
  const groups = ledger
    ? await groupOperations(ledger, { ...filter, statuses: COUNTED }, giveNothing)
    : [];
  const rows = new Map<string, SummaryRow>();
  for (const { action, operator, status, currency, test, records } of groups) {
    const benefitOf = readers.get(action);
    if (!benefitOf) continue;
    for (const record of records) {
      const benefit = benefitOf(record);
      // Ending a free trial gives nothing back.
      if (!benefit || ('money' in benefit && record.micros === 0n)) continue;
      const basis = test ? 'test' : basisOf(status, benefit);
      const unit = 'money' in benefit ? (currency ?? '') : 'days';
      const key = `${action} ${basis} ${unit} ${operator}`;
      const row = rows.get(key) ?? {
        action,
        operator,
        basis,
        writes: 0,
        amount: null,
        freeDays: null,
      };
      rows.set(key, row);
      row.writes++;
      if ('freeTime' in benefit) row.freeDays = (row.freeDays ?? 0) + benefit.freeTime / DAY;
      else if (currency && record.micros) {
        row.amount = { currency, micros: (row.amount?.micros ?? 0n) + record.micros };
      }
    }
  }
  const sorted = inOrder(rows);
  const given = sorted.filter(({ basis }) => basis === 'exact' || basis === 'estimate');
  const rest = sorted.filter((row) => !given.includes(row));
  const summary: LedgerSummary = {
    since: filter.since ?? null,
    until: filter.until ?? null,
    total: addUp(given),
    byAction: addUpBy(given, 'action').map(([action, sum]) => ({ action, ...sum })),
    byOperator: addUpBy(given, 'operator').map(([operator, sum]) => ({ operator, ...sum })),
    notCounted: addUpBy(rest, 'basis').map(([basis, sum]) => ({ basis, ...sum })),
    unknownActions: [...new Set(groups.map(({ action }) => action))].filter(
      (name) => !readers.has(name),
    ),
  };
  return {
    rows: sorted.map((row) => ({ ...row, freeDays: row.freeDays && roundDays(row.freeDays) })),
    summary,
  };
}

function basisOf(status: Status, benefit: Benefit): Basis {
  if (status === 'sending' || status === 'unknown') return 'unknown';
  if (status === 'already-done') return status;
  return 'money' in benefit ? benefit.money : 'exact';
}

function addUp(rows: readonly SummaryRow[]): Given {
  const [amounts, estimated] = [new Totals(), new Totals()];
  let [writes, withoutAmount, freeDays] = [0, 0, 0];
  for (const row of rows) {
    writes += row.writes;
    freeDays += row.freeDays ?? 0;
    if (row.amount) amounts.add(row.amount);
    else if (row.freeDays === null) withoutAmount += row.writes;
    if (row.amount && row.basis === 'estimate') estimated.add(row.amount);
  }
  return {
    writes,
    amounts: amounts.list(),
    estimated: estimated.list(),
    withoutAmount,
    freeDays: roundDays(freeDays),
  };
}

function addUpBy<Key extends 'action' | 'operator' | 'basis'>(
  rows: readonly SummaryRow[],
  key: Key,
): [SummaryRow[Key], Given][] {
  const values = [...new Set(rows.map((row) => row[key]))].sort();
  return values.map((value) => [value, addUp(rows.filter((row) => row[key] === value))]);
}

function inOrder(rows: Map<string, SummaryRow>): SummaryRow[] {
  return [...rows].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}

export function roundDays(days: number): number {
  return Math.round(days * 100) / 100;
}

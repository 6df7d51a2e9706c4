import { setImmediate } from 'node:timers/promises';
import type { Report } from '../../billing/external/transaction.js';
import { amountsOf, type Amounts } from '../../billing/money/tax-split.js';
import type { ImportFile } from '../../intake/external/import-file.js';
import { interrupted } from '../../support/errors.js';

const FIRST_ROWS = 5;

export interface CountryTotal extends Amounts {
  region: string;
  payments: number;
}

/** The payments in a file, in the two forms in which a wrong reading stands out. */
export interface ImportOverview {
  first: Omit<Report, 'token'>[];
  countries: CountryTotal[];
}

export async function overviewOf(
  file: ImportFile,
  rows: Iterable<number>,
  signal: AbortSignal,
): Promise<ImportOverview> {
  const first: Report[] = [];
  const totals = new Map<string, CountryTotal>();
  let seen = 0;
  for (const index of rows) {
    if (++seen % 2000 === 0) await setImmediate();
    if (signal.aborted) throw interrupted();
    const row = file.read(index);
    if (!row || !('report' in row)) continue;
    if (first.length < FIRST_ROWS) first.push(row.report);
    const { region, preTax, tax } = row.report;
    const key = `${region} ${tax.currency}`;
    const sum = totals.get(key);
    totals.set(key, {
      region,
      payments: (sum?.payments ?? 0) + 1,
      ...amountsOf(
        tax.currency,
        (sum?.preTax.micros ?? 0n) + preTax.micros,
        (sum?.tax.micros ?? 0n) + tax.micros,
      ),
    });
  }
  const sorted = [...totals].sort(([a], [b]) => (a < b ? -1 : 1));
  return { first, countries: sorted.map(([, total]) => total) };
}

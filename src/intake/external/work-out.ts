import { plainName, type Row, type Table } from '../table/table.js';
import { isRefund, kindOf, type RowKind } from './cells.js';
import type { Check, Proposal } from './checks/check.js';
import { datesAreWhole, idsAreNotRowNumbers } from './checks/identity.js';
import { hasOneHeader, regionsAreCountries } from './checks/identity.js';
import { amountIsTheBuyers, amountKeepsItsCurrency } from './checks/money.js';
import { noOtherCountry, noOtherDayOfPayment, noOtherGross } from './checks/namesakes.js';
import { NotationSurvey } from './checks/notation.js';
import { StatusSurvey } from './checks/statuses.js';
import { figuresAddUp, taxIsAnAmount, taxIsNoFlag, taxIsWhole } from './checks/tax.js';
import { nothingSaysUnpaid } from './checks/unpaid.js';
import { timesHaveOneZone, zoneIsTheFiles } from './checks/zones.js';
import { saysUtc } from './column-names.js';
import { columnsOf, proposeLayout, requireColumns } from './columns.js';
import type { Instructions } from './instructions.js';
import type { Layout, Reading } from './reading.js';
import { settleRivals } from './rivals.js';
import { eachRow } from './selection.js';

/** The ways in which a file can contradict a layout. Each gives `null` where it does not apply. */
const CONTRADICTIONS: ((proposal: Proposal) => Check | null)[] = [
  amountKeepsItsCurrency,
  amountIsTheBuyers,
  noOtherGross,
  figuresAddUp,
  taxIsAnAmount,
  taxIsNoFlag,
  taxIsWhole,
  idsAreNotRowNumbers,
  regionsAreCountries,
  noOtherCountry,
  noOtherDayOfPayment,
  timesHaveOneZone,
  zoneIsTheFiles,
  datesAreWhole,
];

/**
 * The one reading of a file that all its rows bear out. Otherwise it throws, and names the flag.
 * `note` is shown each row that counts, which saves the caller a pass over the file.
 */
export async function workOutReading(
  table: Table,
  stated: Instructions,
  signal: AbortSignal,
  note: (row: Row, kind: RowKind, index: number, layout: Layout) => void,
): Promise<Reading> {
  const layout = await settleRivals(table, proposeLayout(table, stated), stated, signal);
  const used = new Set(Object.values(layout.columns).map(({ index }) => index));
  const spare = columnsOf(table).filter(({ index }) => !used.has(index));
  const proposal = { table, layout, stated, spare };
  const statuses = new StatusSurvey(proposal);
  const notation = new NotationSurvey(proposal);
  const hasStatus = () => statuses.statuses().some(({ tells }) => tells !== 'kind');
  const ofEveryRow = [hasOneHeader(proposal), statuses];
  const ofPaidRows = [
    nothingSaysUnpaid(proposal, hasStatus),
    ...CONTRADICTIONS.map((make) => make(proposal)),
  ].filter((check) => check !== null);

  const seen = { rows: false, payments: false };
  await eachRow(table, layout, signal, (row, index) => {
    const kind = kindOf(row, layout);
    note(row, kind, index, layout);
    seen.rows = true;
    seen.payments ||= !isRefund(kind);
    for (const check of ofEveryRow) check.see(row, kind, index);
    notation.see(row);
    // A row that failed is never sent, so its figures need not agree.
    if (statuses.rulesOut(row)) return;
    for (const check of ofPaidRows) check.see(row, kind, index);
  });
  if (seen.rows) requireColumns(table, layout, seen.payments);
  for (const check of [...ofEveryRow, ...ofPaidRows, notation]) {
    const objection = check.objection();
    if (objection) throw objection;
  }

  const { time, date } = layout.columns;
  return {
    ...layout,
    ...notation.notation(),
    zone: saysUtc((time ?? date)?.name ?? '') ? 'UTC' : (stated.zone?.name ?? null),
    statuses: statuses.statuses(),
    refunded:
      spare.find(({ name }) => /^(amountrefunded|refund(ed)?amount)$/.test(plainName(name))) ??
      null,
  };
}

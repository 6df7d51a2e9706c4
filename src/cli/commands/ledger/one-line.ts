import stringWidth from 'string-width';
import { formatMoney } from '../../../billing/money/money.js';
import type { OperationRecord } from '../../../ledger/tables/operation-record.js';
import { toLedgerEntry, type LedgerEntry } from '../../../operations/ledger/entry.js';
import { benefitReaders, roundDays } from '../../../operations/ledger/summary.js';
import { DAY, formatDay, formatTime } from '../../../support/time/time.js';
import { abbreviate, count } from '../../../support/words.js';
import type { Benefit } from '../../../writes/types.js';
import type { OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { printable } from '../../output/printable.js';
import type { Style } from '../../output/style.js';
import { paintOutcome } from '../../writes/view.js';
import { matchingRecords, type FILTER_OPTIONS } from './filter.js';
import { ledgerListView } from './view.js';

const HEADINGS = {
  when: 'WHEN (UTC)',
  action: 'ACTION',
  outcome: 'OUTCOME',
  amount: 'AMOUNT',
  target: 'ORDER',
  operator: 'BY',
  reason: 'REASON',
  id: 'OPERATION',
};
type Cells = typeof HEADINGS;
type Name = keyof Cells;
type Layout = Map<Name, number>;

const GAP = 2;
/** An order id of a renewal up to the hundredth. */
const ORDER_ID_WIDTH = 28;
/**
 * How a line is made to fit, step by step: a column is cut to this width, or at 0 left out.
 * An order id is cut last, because it is of no use to the next command unless it is whole.
 */
const CUTS: [Name, number][] = [
  ['reason', 30],
  ['id', 0],
  ['target', ORDER_ID_WIDTH],
  ['operator', 8],
  ['reason', 11],
  ['operator', 5],
  ['reason', 7],
  ['reason', 0],
  ['operator', 0],
  ['target', 12],
  ['target', 0],
];

/** A table whose rows never wrap. Outcomes are a column only if one of them is not `done`. */
export async function printOneLineEach(
  context: Context,
  args: string[],
  options: OptionValues<typeof FILTER_OPTIONS>,
): Promise<void> {
  const { output } = context;
  const readers = await benefitReaders();
  const rows: Cells[] = [];
  const now = context.now();
  // The note that the list was cut belongs under it.
  const notes: string[] = [];
  const note = (text: string) => notes.push(text);
  for await (const record of await matchingRecords(context, args, options, { brief: true, note })) {
    rows.push(cellsOf(record, readers.get(record.action)?.(record) ?? null, now));
  }
  const layout = fit(rows, output.style.width);
  await output.print<Cells>(
    {
      csv: [],
      isBuffered: true,
      empty: ledgerListView.empty,
      describe: (cells, style) => lineOf(cells, layout, style),
    },
    rows.length > 0 ? [HEADINGS, ...rows] : [],
  );
  for (const text of notes) output.note(text);
}

function cellsOf(record: OperationRecord, benefit: Benefit | null, now: Date): Cells {
  const { createdAt, action, outcome, orderId, target, operator, reason } = toLedgerEntry(record);
  const thisYear = createdAt.getUTCFullYear() === now.getUTCFullYear();
  return {
    when: thisYear ? formatTime(createdAt).slice(5, 16) : formatDay(createdAt),
    // The command's own short name leaves room for a ticket number.
    action: action === 'acknowledge' ? 'ack' : printable(action),
    outcome,
    amount: amountOf(record, benefit),
    target: printable(orderId ?? abbreviate(target)),
    operator: printable(operator),
    reason: printable(reason ?? ''),
    id: record.id,
  };
}

function amountOf({ amount, test }: OperationRecord, benefit: Benefit | null): string {
  if (test) return 'test';
  if (benefit && 'freeTime' in benefit) return count(roundDays(benefit.freeTime / DAY), 'day');
  return amount ? `${benefit?.money === 'estimate' ? '~' : ''}${formatMoney(amount)}` : '';
}

function fit(rows: readonly Cells[], room: number): Layout {
  const layout: Layout = new Map();
  for (const name of Object.keys(HEADINGS) as Name[]) {
    if (rows.every((row) => row[name] === (name === 'outcome' ? 'done' : ''))) continue;
    layout.set(
      name,
      rows.reduce((most, row) => Math.max(most, widthOf(row[name])), HEADINGS[name].length),
    );
  }
  const excess = () => [...layout.values()].reduce((sum, width) => sum + width + GAP, -GAP) - room;
  for (const [name, least] of CUTS) {
    const width = layout.get(name) ?? 0;
    if (excess() <= 0 || width <= least) continue;
    if (least === 0) layout.delete(name);
    else layout.set(name, name === 'target' ? least : Math.max(least, width - excess()));
  }
  // A column that was cut in one step may have left room over.
  if (layout.has('reason'))
    layout.set('reason', (layout.get('reason') ?? 0) - (layout.has('id') ? 0 : excess()));
  return layout;
}

function lineOf(cells: Cells, layout: Layout, style: Style): string {
  const isHeading = cells.id === HEADINGS.id;
  const line = [...layout]
    .map(([name, width]) => {
      const text = cut(cells[name], width, name === 'target');
      const padding = ' '.repeat(width - widthOf(text));
      if (name === 'amount') return padding + text;
      const outcome = name === 'outcome' && !isHeading && (text as LedgerEntry['outcome']);
      return (outcome ? paintOutcome(outcome, style) : text) + padding;
    })
    .join(' '.repeat(GAP))
    .trimEnd();
  return isHeading ? style.color.dim(line) : line;
}

/** Order ids differ at their ends, so that is the part of them to keep. */
function cut(text: string, width: number, keepEnd: boolean): string {
  if (widthOf(text) <= width) return text;
  const characters = Array.from(text);
  const kept = keepEnd ? characters.slice(1 - width) : characters.slice(0, width - 1);
  while (widthOf(kept.join('')) >= width) kept.splice(keepEnd ? 0 : -1, 1);
  return keepEnd ? `…${kept.join('')}` : `${kept.join('')}…`;
}

/** Measuring is slow, and a long list is nearly all ASCII. */
function widthOf(text: string): number {
  return /^[ -~…]*$/.test(text) ? text.length : stringWidth(text);
}

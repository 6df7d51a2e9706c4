import { formatMoney } from '../../billing/money/money.js';
import type { ActionName } from '../../ledger/tables/operation-record.js';
import type { Problem } from '../../support/errors.js';
import { formatSpan, SECOND } from '../../support/time/time.js';
import { abbreviate, capitalise, count, listOf } from '../../support/words.js';
import type { RowResult, WriteTally } from '../../writes/batch/tally.js';
import type { ActionWords } from '../../writes/types.js';
import { lines, paragraphs, type Field, type Style } from '../output/style.js';
import type { View } from '../output/view.js';
import { paintOutcome, writeView } from './view.js';

/** A line for each row, which says where in the file a row that went wrong is. */
export const bulkRowsView: View<RowResult> = {
  isList: true,
  csv: writeView.csv,
  describe({ outcome, target, line, summary, warnings, error }, style) {
    const place = error && line !== null && !summary.startsWith('Line ') && `Line ${line}:`;
    const notes = error
      ? [
          error.googleMessage &&
            style.quotesGoogle(error) &&
            `Google: ${sentence(error.googleMessage)}`,
          error.hint,
        ]
      : warnings;
    const name = style.isTerminal ? abbreviate(target) : target;
    const parts = [!mentions(summary, target) && `${name}:`, place, sentence(summary), ...notes];
    const label = paintOutcome(outcome, style, outcome.padEnd(14));
    return style.paragraph(parts.filter(Boolean).join(' '), label);
  },
};

function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/** As a word of its own: "inv-10" does not name "inv-1". */
function mentions(text: string, target: string): boolean {
  return target === '' || text.split(/[.,:;]?(?:\s|$)/).includes(target);
}

export function planOf(
  tally: WriteTally,
  { source, wordsOf }: { source: string | null; wordsOf: (action: ActionName) => ActionWords },
) {
  const { outcomes, untried, firstPlanned, firstProblems } = tally;
  return {
    source,
    outcomes,
    untried,
    firstPlanned,
    firstProblems,
    totals: tally.totals().map((total) => ({ ...total, words: wordsOf(total.action) })),
    packages: [...tally.packages],
    effects: [...new Set([...(tally.effects ?? []), ...tally.undo.values()])],
    warnings: tally.warnings.top(),
  };
}

type BulkPlan = ReturnType<typeof planOf>;

/** The one preview of a bulk run. */
export function describeBulkPlan(plan: BulkPlan, style: Style, withRows = true): string {
  const { source, totals, outcomes, packages, effects, firstPlanned, firstProblems } = plan;
  const heading = `${headline(totals, 'verb') || 'Nothing to send'}${source ? `, from ${source}` : ''}`;
  const sample = (title: string, rows: RowResult[], total: number) =>
    withRows &&
    rows.length > 0 &&
    lines(
      style.color.bold(title),
      style.fields(rows.map(sampleField)),
      total > rows.length && style.color.dim(`  and ${count(total - rows.length, 'more', 'more')}`),
    );
  return paragraphs(
    lines(
      style.paragraph(style.color.bold(heading)),
      style.fields([['App', listOf(packages)], ...totalFields(totals), ...outcomeFields(plan)]),
    ),
    sample(
      outcomes.planned > firstPlanned.length ? 'First rows' : 'Rows',
      firstPlanned,
      outcomes.planned,
    ),
    sample(
      'Will not be sent',
      firstProblems,
      outcomes.refused + outcomes.failed + outcomes.unknown,
    ),
    lines(...effects.map((effect) => style.paragraph(effect, '  • '))),
    withRows && describeWarnings(plan, style),
  );
}

interface BulkEnd extends BulkPlan {
  stoppedBy: Problem | null;
  milliseconds: number;
  dryRun: boolean;
  /** The rows were printed as text, warnings and all. */
  rowsWereListed: boolean;
}

/** What a run came to, and how to go on if it did not finish. */
export function describeBulkEnd(end: BulkEnd, style: Style): string {
  const { totals, stoppedBy, milliseconds, outcomes, rowsWereListed } = end;
  const took = milliseconds >= 2 * SECOND ? ` in ${formatSpan(milliseconds)}` : '';
  const { refused, failed, unknown } = outcomes;
  const idle =
    refused + failed + unknown + end.untried > 0
      ? 'No new change is confirmed'
      : 'Nothing was left to do';
  const heading = totals.length > 0 ? `${headline(totals, 'past')}${took}` : idle;
  const body = end.dryRun
    ? describeBulkPlan({ ...end, firstProblems: [] }, style, !rowsWereListed)
    : paragraphs(
        lines(
          style.paragraph(style.color.bold(heading)),
          style.fields([...totalFields(totals), ...outcomeFields(end)]),
        ),
        !rowsWereListed && describeWarnings(end, style),
      );
  const isUnfinished = stoppedBy !== null || unknown > 0;
  return `\n${paragraphs(
    body,
    stoppedBy && style.problem(stoppedBy, 'Stopped early: '),
    end.dryRun
      ? style.color.dim('Dry run: nothing was sent.')
      : isUnfinished &&
          style.paragraph(
            'To continue, run the same command again. playbill checks each row first, and does not repeat what is done.',
          ),
  )}`;
}

function headline(totals: BulkPlan['totals'], tense: 'verb' | 'past'): string {
  const verbs = totals.map(({ words }) => words[tense]);
  const parts = totals.map(({ words, count: rows }, index) => {
    const things = count(rows, words.noun);
    return verbs[index] === verbs[index - 1] ? things : `${words[tense]} ${things}`;
  });
  return capitalise(listOf(parts));
}

function totalFields(totals: BulkPlan['totals']): Field[] {
  return totals.flatMap(({ words, amounts }) => {
    const label = totals.length > 1 ? `${capitalise(words.noun)}s` : 'Total';
    return amounts.map((amount, index): Field => [index === 0 ? label : '', formatMoney(amount)]);
  });
}

function outcomeFields({ outcomes, untried }: BulkPlan): Field[] {
  const rows = (rowCount: number) => rowCount > 0 && count(rowCount, 'row');
  return [
    ['Already done', rows(outcomes['already-done'])],
    ['Refused', rows(outcomes.refused)],
    ['Failed', rows(outcomes.failed)],
    ['UNKNOWN', rows(outcomes.unknown)],
    ['Not tried', rows(untried)],
  ];
}

function sampleField({ line, target, orderId, summary, preview }: RowResult): Field {
  if (line === null && orderId && preview?.brief) return [orderId, preview.brief];
  if (line === null)
    return [orderId && !summary.includes(orderId) ? orderId : abbreviate(target), summary];
  const text = summary.replace(/^Line \d+[:,] /, '');
  return [`Line ${line}`, mentions(text, target) ? text : `${abbreviate(target)}: ${text}`];
}

function describeWarnings({ warnings }: BulkPlan, style: Style): string {
  return lines(
    ...warnings.shown.map(({ text, count: rows }) =>
      style.warning(`${text} (${count(rows, 'row')})`),
    ),
    warnings.others > 0 &&
      style.warning(
        `There are ${count(warnings.others, 'more', 'more')}; --out FILE keeps them all.`,
      ),
  );
}

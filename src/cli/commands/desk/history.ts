import { formatMoney } from '../../../billing/money/money.js';
import type { TimelineEvent } from '../../../operations/purchases/history.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import { count } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../../output/style.js';
import { describeEvents, describeVerdict, eventField, rowsOf } from '../../output/views/card.js';

/** One row of a history, and the number of events that it stands for. */
interface Row {
  field: Field;
  events: number;
}

const ROWS_FOR_VERDICT = 5;

/** The verdict and the history within `rows`. Like charges are folded first; then the oldest rows go. */
export function fitHistory(found: FoundPurchase, style: Style, rows: number): string {
  const events = found.history ?? [];
  const verdict = describeVerdict(found, style, ROWS_FOR_VERDICT);
  const fits = (text: string) => rowsOf(text, style) <= rows;
  const whole = paragraphs(verdict, describeEvents(events.map(eventField), style));
  if (fits(whole)) return whole;

  const folded = runsOfLikeCharges(events).flatMap(fold);
  for (let dropped = Math.max(0, folded.length - rows); ; dropped++) {
    const earlier = folded.slice(0, dropped).reduce((sum, row) => sum + row.events, 0);
    const fields = folded.slice(dropped).map(({ field }) => field);
    if (earlier > 0) fields.unshift(['…', count(earlier, 'earlier event')]);
    const footer = style.color.dim('inspect --history lists every event.');
    const text = paragraphs(verdict, lines(describeEvents(fields, style), footer));
    if (fits(text) || dropped >= folded.length - 1) return text;
  }
}

function runsOfLikeCharges(events: readonly TimelineEvent[]): TimelineEvent[][] {
  const runs: TimelineEvent[][] = [];
  for (const event of events) {
    const run = runs.at(-1);
    if (run?.[0] && chargeOf(event) && chargeOf(event) === chargeOf(run[0])) run.push(event);
    else runs.push([event]);
  }
  return runs;
}

function chargeOf({ event, amount }: TimelineEvent): string | null {
  return event === 'charged' && amount ? formatMoney(amount) : null;
}

/** A run keeps its first and its last charge. */
function fold(run: TimelineEvent[]): Row[] {
  const rows = run.map((event) => ({ field: eventField(event), events: 1 }));
  const between = run.length - 2;
  if (run[0] && between > 1) {
    const text = `${between} more charges of ${chargeOf(run[0]) ?? ''}`;
    rows.splice(1, between, { field: ['…', text], events: between });
  }
  return rows;
}

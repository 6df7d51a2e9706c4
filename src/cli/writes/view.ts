import type { Outcome, WriteResult } from '../../writes/types.js';
import { lines, paragraphs, type Style } from '../output/style.js';
import type { View } from '../output/view.js';

const CSV = [
  'action',
  'target',
  'outcome',
  'summary',
  'operationId',
  'packageName',
  'orderId',
  'amount.amount',
  'amount.currency',
  'warnings',
  'error.code',
  'error.message',
];

export const writeView: View<WriteResult> = { csv: CSV, describe: describeWrite };

/** One write, told in full. */
export function describeWrite(result: WriteResult, style: Style): string {
  const { outcome, summary, error, operationId, warnings, request } = result;
  if (outcome === 'planned') {
    const closing = `Dry run: nothing was sent. It would be ${request?.method ?? ''} ${request?.path ?? ''}`;
    return paragraphs(describePlan(result, style, true), style.color.dim(style.paragraph(closing)));
  }
  const heading = paintOutcome(outcome, style, `${HEADINGS[outcome]}: `);
  return lines(
    error ? style.problem(error, heading) : style.paragraph(summary, heading),
    ...(outcome === 'done' || outcome === 'already-done' ? warnings : []).map((text) =>
      style.warning(text),
    ),
    operationId && style.color.dim(`Ledger: ${operationId}`),
  );
}

/** Ends a fact that gives an amount in Google's own unit too. */
const MICROS = / {2,}\d+ micros$/;

/** The preview that the operator confirms. Micros help only someone who studies the request. */
export function describePlan(
  { summary, preview, warnings }: WriteResult,
  style: Style,
  withMicros = style.isVerbose,
): string {
  const { facts = [], effects = [], undo = '' } = preview ?? {};
  return paragraphs(
    lines(
      style.paragraph(style.color.bold(summary)),
      style.fields(
        facts.map(({ label, value }) => [label, withMicros ? value : value.replace(MICROS, '')]),
      ),
    ),
    lines(...[...effects, undo].map((effect) => style.paragraph(effect, '  • '))),
    lines(...warnings.map((text) => style.warning(text))),
  );
}

const HEADINGS: Record<Outcome, string> = {
  planned: 'Planned',
  done: 'Done',
  'already-done': 'Already done',
  refused: 'Refused',
  failed: 'Failed',
  unknown: 'UNKNOWN',
};

export function paintOutcome(outcome: Outcome, { color }: Style, text: string = outcome): string {
  if (outcome === 'planned') return color.cyan(text);
  if (outcome === 'unknown') return color.yellow.bold(text);
  return (outcome === 'done' || outcome === 'already-done' ? color.green : color.red).bold(text);
}

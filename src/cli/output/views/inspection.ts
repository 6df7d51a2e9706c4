import { formatTime, rfc3339 } from '../../../support/time/time.js';
import type { FailedLookUp, FoundPurchase } from '../../../operations/purchases/inspect.js';
import { abbreviate } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../style.js';
import type { View } from '../view.js';
import { describeItem, describeOrder, describePurchase, section } from './purchase.js';
import { paintOutcome } from '../../writes/view.js';

export interface Suggestion {
  command: string;
  purpose: string;
}

/**
 * A result of inspect.
 * @schema inspection
 */
export type InspectionResult = (FoundPurchase & { next: Suggestion[] }) | FailedLookUp;

export const inspectionView: View<InspectionResult> = {
  csv: [
    'target',
    'kind',
    'state',
    'entitled',
    'explanation',
    'packageName',
    'token',
    'orderId',
    'items.productId',
    'expiresAt',
    'autoRenewing',
    'test',
    'acknowledged',
    'needsAcknowledgement',
    'acknowledgeBy',
    'order.total.amount',
    'order.total.currency',
    'warnings',
    'error.code',
    'error.message',
  ],
  describe: (result, style) =>
    result.error ? describeFailure(result, style) : describeFound(result, style),
};

function describeFailure(
  { target, entitled, error, warnings, namedOrder }: FailedLookUp,
  style: Style,
) {
  const name = style.isTerminal ? abbreviate(target) : target;
  const verdict =
    entitled === false
      ? style.color.red.bold('No access')
      : style.color.yellow.bold('Access unknown');
  return paragraphs(
    lines(
      `${verdict}: ${name}`,
      style.problem(error),
      ...warnings.map((text) => style.warning(text)),
    ),
    namedOrder && describeOrder('The order', namedOrder, style),
  );
}

function describeFound(found: FoundPurchase & { next: Suggestion[] }, style: Style): string {
  const { color } = style;
  const { entitled, explanation, order, namedOrder, operations, tracking, history, next } = found;
  const paint = (entitled ? color.green : entitled === null ? color.yellow : color.red).bold;
  const stamp = style.isTerminal ? formatTime : rfc3339;
  const ledgerFields = (operations ?? []).map(
    ({ createdAt, summary, outcome, operator, reason }): Field => [
      stamp(createdAt),
      `${summary}: ${paintOutcome(outcome, style)} (${operator}${reason ? `, "${reason}"` : ''})`,
    ],
  );
  const unrecognised = Object.entries(found.unrecognised).map(([path, value]) =>
    style.paragraph(`${path}: ${JSON.stringify(value)}`, '  '),
  );
  return paragraphs(
    lines(
      style.paragraph(explanation.replace(/^.*?\.(?= |$)/, (verdict) => paint(verdict))),
      ...found.warnings.map((text) => style.warning(text)),
    ),
    ...found.items.map((item) => describeItem(item, found, style)),
    describePurchase(found, style),
    namedOrder && describeOrder('The order you named', namedOrder, style),
    order
      ? describeOrder('Latest paid order', order, style)
      : section('Latest paid order', [['Order', found.orderId]], style),
    history
      ? section(
          'History',
          history.map(({ at, description }) => [stamp(at), description]),
          style,
        )
      : section('In the ledger', ledgerFields, style),
    tracking &&
      section(
        'In your records',
        [
          ['Goods', tracking.explanation],
          ['User', tracking.user],
          ['Reference', tracking.reference],
          ['Delivered', tracking.deliveredAt && style.time(tracking.deliveredAt)],
          ['Replaced by', tracking.replacedBy],
        ],
        style,
      ),
    unrecognised.length > 0 && lines(color.bold('Also reported by Google'), ...unrecognised),
    next.length > 0 &&
      lines(
        color.bold('Next'),
        ...next.flatMap(({ command, purpose }) => [color.dim(`  # ${purpose}`), `  ${command}`]),
      ),
  );
}

import { formatTime } from '../../../support/time/time.js';
import type { FailedLookUp, FoundPurchase } from '../../../operations/purchases/inspect.js';
import { abbreviate } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../style.js';
import type { View } from '../view.js';
import { describeCard, describeHistory, describeVerdict, type Suggestion } from './card.js';
import { describeItem, describeOrder, describePurchase, section } from './purchase.js';
import { paintOutcome } from '../../writes/view.js';

/**
 * A result of inspect.
 * @schema inspection
 */
export type InspectionResult = (FoundPurchase & { next: Suggestion[] }) | FailedLookUp;

const CSV = [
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
  'cause',
];

/** A pipe gets every field. A terminal gets one screen, unless `full` is set. */
export function inspectionView({ full }: { full: boolean }): View<InspectionResult> {
  return {
    csv: CSV,
    describe(result, style) {
      if (result.error) return describeFailure(result, style);
      if (full || !style.isTerminal) return describeFound(result, style);
      return result.history
        ? describeHistory(result, style)
        : describeCard(result, style, { next: result.next });
    },
  };
}

export function failureHeading({ error }: FailedLookUp): string {
  if (error.code === 'gone') return 'No access';
  if (error.code === 'bad-input') return 'Not looked up';
  // Google answers some ids that it does not know with a 400.
  const isUnknownId =
    error.code === 'not-found' || (error.code === 'rejected' && error.status === 400);
  return isUnknownId ? 'Not found' : 'Access unknown';
}

export function describeFailure(failure: FailedLookUp, style: Style): string {
  const { target, entitled, error, warnings, namedOrder } = failure;
  const name = style.isTerminal ? abbreviate(target) : target;
  const verdict = (entitled === false ? style.color.red : style.color.yellow).bold(
    failureHeading(failure),
  );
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
  const { order, namedOrder, operations, tracking, history, next } = found;
  const ledgerFields = (operations ?? []).map(
    ({ createdAt, summary, outcome, operator, reason }): Field => [
      formatTime(createdAt),
      `${summary}: ${paintOutcome(outcome, style)} (${operator}${reason ? `, "${reason}"` : ''})`,
    ],
  );
  const unrecognised = Object.entries(found.unrecognised).map(([path, value]) =>
    style.paragraph(`${path}: ${JSON.stringify(value)}`, '  '),
  );
  return paragraphs(
    describeVerdict(found, style),
    ...found.items.map((item) => describeItem(item, found, style)),
    describePurchase(found, style),
    namedOrder && describeOrder('The order you named', namedOrder, style),
    order
      ? describeOrder('Latest paid order', order, style)
      : section('Latest paid order', [['Order', found.orderId]], style),
    history
      ? section(
          'History',
          history.map(({ at, description }) => [formatTime(at), description]),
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

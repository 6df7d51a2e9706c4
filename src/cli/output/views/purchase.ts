import { formatMoney } from '../../../billing/money/money.js';
import type { Order } from '../../../billing/purchase/order.js';
import type {
  AccountIds,
  Item,
  PriceChange,
  Purchase,
} from '../../../billing/purchase/purchase.js';
import { describeTransition } from '../../../billing/purchase/transition.js';
import { capitalise, listOf } from '../../../support/words.js';
import type { Field } from '../style.js';
import { lines, type Style } from '../style.js';

const PHASES = {
  trial: 'Free trial',
  introductory: 'Introductory price',
  proration: 'Prorated period after a plan change',
  base: null,
};

const CANCELLERS = {
  user: 'By the customer',
  system: 'By Google',
  developer: 'By the developer',
  replacement: 'By a plan change',
  unknown: 'Google does not say by whom',
};

export function section(title: string, rows: readonly Field[], style: Style): string {
  const body = style.fields(rows);
  return body && lines(style.color.bold(title), body);
}

export function expiryLabel(item: Item, purchase: Purchase, style: Style): string {
  if (purchase.autoRenewing && item.autoRenewing && item.entitled) {
    return purchase.state === 'grace' ? 'Grace ends' : 'Renews';
  }
  if (!item.expiresAt || item.expiresAt > style.now()) return 'Ends';
  return purchase.state === 'on-hold' || purchase.state === 'paused' ? 'Stopped' : 'Ended';
}

export function describeItem(item: Item, purchase: Purchase, style: Style): string {
  const { productId, plan, planId, offerId, price, expiresAt, instalments, replaces } = item;
  const { quantity, refundableQuantity, consumed, promotion, topUpFrom, releasesAt } = item;
  const refundedUnits =
    quantity !== null && refundableQuantity !== null && quantity - refundableQuantity;
  return section(
    productId,
    [
      ['Access', item.upcoming ? 'Not yet: it starts at the next renewal' : yesOrNo(item.entitled)],
      [
        'Plan',
        [planId, plan !== 'unknown' && plan, offerId && `offer ${offerId}`]
          .filter(Boolean)
          .join(', '),
      ],
      ['Phase', item.phase && PHASES[item.phase]],
      [expiryLabel(item, purchase, style), expiresAt && style.time(expiresAt)],
      ['List price', price && formatMoney(price)],
      [
        'Quantity',
        quantity !== null &&
          `${quantity}${refundedUnits ? `, of which ${refundedUnits} refunded` : ''}`,
      ],
      ['Consumed', consumed !== null && yesOrNo(consumed)],
      ['Release', releasesAt && style.time(releasesAt)],
      ['Top-up from', topUpFrom && style.time(topUpFrom)],
      [
        'Instalments',
        instalments &&
          `${instalments.remaining} of ${instalments.committed} committed payments left${instalments.cancellationPending ? '; cancelled from then on' : ''}`,
      ],
      ['Price change', describePriceChange(item.priceChange, 'charged from', style)],
      ['Price step-up', describePriceChange(item.priceStepUp, 'consent due by', style)],
      ...transitionFields(item),
      ['Changes to', item.replacedBy && `${item.replacedBy}, at the next renewal`],
      [
        'Replaced',
        replaces &&
          `${replaces.productId ?? 'another plan'}${replaces.mode ? ` (${replaces.mode})` : ''}`,
      ],
      ['Removal', item.removalScheduled && 'At the end of this period'],
      ['Promotion', promotion && (promotion.code ?? 'One-time code')],
    ],
    style,
  );
}

export function transitionFields({ transition, targetedOffers, autoRenewing }: Item): Field[] {
  // An offer can stay aimed at a customer who has accepted it.
  const offers = targetedOffers
    .map(({ offerId }) => offerId)
    .filter((id) => id !== transition?.offerId);
  return [
    [
      'Transition',
      transition &&
        capitalise(
          `${autoRenewing ? '' : 'only if it is restored: '}${describeTransition(transition)}`,
        ),
    ],
    ['Offered', offers.length > 0 && `${listOf(offers)}, if they start to cancel`],
  ];
}

function describePriceChange(change: PriceChange | null, timing: string, style: Style) {
  if (!change) return null;
  const { newPrice, kind, state, at } = change;
  const traits = [kind, state].filter(Boolean).join(', ').replaceAll('-', ' ');
  return `To ${newPrice ? formatMoney(newPrice) : 'a new price'} (${traits})${at ? `, ${timing} ${style.time(at)}` : ''}`;
}

export function describePurchase(purchase: Purchase, style: Style): string {
  const { cancellation, declinedOrderId, acknowledgeBy, previous, startedAt, resumesAt } = purchase;
  const traits = [purchase.state, purchase.test && 'test purchase', purchase.promo && 'promo code'];
  const deadline = acknowledgeBy ? `No. Deadline: ${style.time(acknowledgeBy)}` : 'No';
  return section(
    capitalise(purchase.kind),
    [
      ['State', traits.filter(Boolean).join(', ')],
      ['Cause', `${purchase.cause}${purchase.causeInferred ? ' (inferred)' : ''}`],
      ['App', purchase.packageName],
      [purchase.kind === 'product' ? 'Bought' : 'Started', startedAt && style.time(startedAt)],
      [
        'Acknowledged',
        purchase.acknowledged
          ? 'Yes'
          : purchase.needsAcknowledgement || purchase.entitled === null
            ? style.color.yellow(deadline)
            : purchase.cause === 'never-acknowledged'
              ? 'No'
              : 'No, and not needed now',
      ],
      [
        'Cancelled',
        cancellation &&
          [
            CANCELLERS[cancellation.by],
            cancellation.at && style.time(cancellation.at),
            cancellation.reason && `reason: ${cancellation.reason.replaceAll('-', ' ')}`,
            cancellation.comment && `"${cancellation.comment}"`,
          ]
            .filter(Boolean)
            .join(', '),
      ],
      ['Declined', declinedOrderId && `Renewal order ${declinedOrderId}`],
      ['Resumes', resumesAt && style.time(resumesAt)],
      ['Region', purchase.region],
      ...accountFields(purchase.account, ''),
      ...(previous ? accountFields(previous, 'Former ') : []),
      ['Former token', previous?.token],
      ['Linked token', purchase.linkedToken],
      ['Token', purchase.token],
      ['Manage link', purchase.manageUrl],
    ],
    style,
  );
}

function accountFields({ accountId, profileId, externalId }: AccountIds, prefix: string): Field[] {
  return [
    [capitalise(`${prefix}account`), accountId],
    [capitalise(`${prefix}profile`), profileId],
    [capitalise(`${prefix}external id`), externalId],
  ];
}

export function describeOrder(title: string, order: Order, style: Style): string {
  const { orderId, renewal, state, createdAt, total, tax, refunds, remaining } = order;
  const refundFields = refunds.map(({ amount, at, chargeback, pending, partial }): Field => [
    chargeback ? 'Charged back' : 'Refunded',
    [
      amount ? formatMoney(amount) : partial ? 'In part' : 'In full',
      pending && 'pending',
      at && style.time(at),
    ]
      .filter(Boolean)
      .join(', '),
  ]);
  return section(
    title,
    [
      ['Order', `${orderId}${renewal > 0 ? ` (renewal ${renewal})` : ''}`],
      ['State', state.replaceAll('-', ' ')],
      ['Date', createdAt && style.time(createdAt)],
      [
        'Amount',
        total && `${formatMoney(total)}${tax?.micros ? `, including ${formatMoney(tax)} tax` : ''}`,
      ],
      ...refundFields,
      ['Left', state === 'partially-refunded' && remaining && formatMoney(remaining)],
    ],
    style,
  );
}

function yesOrNo(answer: boolean | null): string {
  return answer === null ? 'Unknown' : answer ? 'Yes' : 'No';
}

import { SECOND, timestamp } from '../calendar.js';
import { lookUp } from '../catalog.js';
import type { Order, OrderLine, Refund } from '../model.js';
import { includedTax, money, share, taxPercent, type Market, type Micros } from '../money.js';
import { totalOf, unrefunded } from '../rules/orders.js';
import type { World } from '../world.js';

const DEVELOPER_PERCENT = 85;
/** In the realistic mode. */
const REFUND_TAKES = 10 * SECOND;

const PHASES = {
  base: { offerPhase: 'BASE', offerPhaseDetails: { baseDetails: {} } },
  trial: { offerPhase: 'FREE_TRIAL', offerPhaseDetails: { freeTrialDetails: {} } },
  intro: { offerPhase: 'INTRODUCTORY', offerPhaseDetails: { introductoryPriceDetails: {} } },
  proration: { offerPhaseDetails: { prorationPeriodDetails: { originalOfferPhase: 'BASE' } } },
};

function stateOf(order: Order): string {
  if (order.refund) return 'REFUNDED';
  if (order.partialRefunds.length > 0) return 'PARTIALLY_REFUNDED';
  if (order.canceledAt !== undefined) return 'CANCELED';
  return order.processedAt === undefined ? 'PENDING' : 'PROCESSED';
}

function withTax(total: Micros | bigint, market: Market) {
  return { total: money(total, market), tax: money(includedTax(BigInt(total), market), market) };
}

/** Google's `Order`. A refund that is still on its way counts in none of the amounts. */
export function orderView(world: World, stored: Order): object {
  const isPending = ({ at, chargeback }: Refund) =>
    world.realistic && !chargeback && world.now < at + REFUND_TAKES;
  const pendingRefund = stored.refund && isPending(stored.refund) ? stored.refund : undefined;
  const order = {
    ...stored,
    refund: pendingRefund ? undefined : stored.refund,
    partialRefunds: stored.partialRefunds.filter((refund) => !isPending(refund)),
  };
  const { region, createdAt, processedAt, canceledAt, refund } = order;
  const event = (at?: number) => (at === undefined ? undefined : { eventTime: timestamp(at) });
  const kept = processedAt === undefined ? 0n : unrefunded(order);
  const revenue = share(kept - includedTax(kept, order), DEVELOPER_PERCENT, 100, order);
  const lastEvent =
    stored.refund?.at ?? stored.partialRefunds.at(-1)?.at ?? canceledAt ?? processedAt;
  const partialRefundEvents = stored.partialRefunds.map((partial) => ({
    createTime: timestamp(partial.at),
    processTime: isPending(partial) ? undefined : timestamp(partial.at),
    state: isPending(partial) ? 'PENDING' : 'PROCESSED_SUCCESSFULLY',
    refundDetails: withTax(partial.total, order),
  }));
  return {
    orderId: order.id,
    purchaseToken: order.token,
    state: pendingRefund ? 'PENDING_REFUND' : stateOf(order),
    createTime: timestamp(createdAt),
    lastEventTime: timestamp(lastEvent ?? createdAt),
    buyerAddress: { buyerCountry: region },
    ...withTax(totalOf(order), order),
    orderDetails: { taxInclusive: taxPercent(order) > 0n || undefined },
    orderHistory: {
      processedEvent: event(processedAt),
      cancellationEvent: event(canceledAt),
      refundEvent: refund && {
        ...event(refund.at),
        refundDetails: withTax(refund.total, order),
        refundReason: refund.chargeback ? 'CHARGEBACK' : 'OTHER',
      },
      partialRefundEvents: partialRefundEvents.length > 0 ? partialRefundEvents : undefined,
    },
    developerRevenueInBuyerCurrency: money(revenue, order),
    lineItems: order.lines.map((line) => lineView(world, line, order)),
    salesChannel: order.boughtInStore ? 'PLAY_STORE' : 'IN_APP',
  };
}

function lineView(world: World, line: OrderLine, order: Order): object {
  const { productId, planId, offerId, quantity, service } = line;
  return {
    productTitle: lookUp(world.app, line).product.title,
    productId,
    listingPrice: money(line.listPrice, order),
    ...withTax(line.total, order),
    oneTimePurchaseDetails: service ? undefined : { quantity, purchaseOptionId: planId, offerId },
    subscriptionDetails: service && {
      basePlanId: planId,
      offerId,
      ...PHASES[service.phase],
      servicePeriodStartTime: timestamp(service.from),
      servicePeriodEndTime: timestamp(service.until),
    },
  };
}

import { timestamp } from '../calendar.js';
import { lookUp } from '../catalog.js';
import type { Order, OrderLine } from '../model.js';
import { includedTax, money, share, taxPercent, type Market, type Micros } from '../money.js';
import { totalOf, unrefunded } from '../rules/orders.js';
import type { World } from '../world.js';

const DEVELOPER_PERCENT = 85;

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

/** Google's `Order`. */
export function orderView(world: World, order: Order): object {
  const { region, createdAt, processedAt, canceledAt, refund, partialRefunds } = order;
  const event = (at?: number) => (at === undefined ? undefined : { eventTime: timestamp(at) });
  const kept = processedAt === undefined ? 0n : unrefunded(order);
  const revenue = share(kept - includedTax(kept, order), DEVELOPER_PERCENT, 100, order);
  const lastEvent = refund?.at ?? partialRefunds.at(-1)?.at ?? canceledAt ?? processedAt;
  const partialRefundEvents = partialRefunds.map(({ at, total }) => ({
    createTime: timestamp(at),
    processTime: timestamp(at),
    state: 'PROCESSED_SUCCESSFULLY',
    refundDetails: withTax(total, order),
  }));
  return {
    orderId: order.id,
    purchaseToken: order.token,
    state: stateOf(order),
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

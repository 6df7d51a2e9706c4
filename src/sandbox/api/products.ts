import { timestamp } from '../calendar.js';
import { offerTagsOf, type App } from '../catalog.js';
import { invalidState, notOwned, wrongProduct } from '../errors.js';
import { opaque } from '../ids.js';
import type { ProductPurchase } from '../model.js';
import { acknowledge } from '../rules/changes.js';
import { save } from '../rules/purchases.js';
import { APP, type Call, type Route } from './route.js';
import { marker, message, text } from './shape.js';
import { accountView, acknowledgementState } from './subscription-view.js';

const V1 = `${APP}/purchases/products/{productId}/tokens/{token}`;

const STATES = {
  purchased: { v1: 0, v2: 'PURCHASED' },
  abandoned: { v1: 1, v2: 'CANCELLED' },
  revoked: { v1: 1, v2: 'CANCELLED' },
  pending: { v1: 2, v2: 'PENDING' },
};

const acknowledgeRequest = message({ developerPayload: text });

function refundableQuantity({ status, quantity, refundedQuantity }: ProductPurchase) {
  return (status === 'purchased' && quantity - refundedQuantity) || undefined;
}

function viewV2(app: App, purchase: ProductPurchase): object {
  const consumption = purchase.consumed ? 'CONSUMED' : 'YET_TO_BE_CONSUMED';
  return {
    kind: 'androidpublisher#productPurchaseV2',
    productLineItem: purchase.items.map((item) => ({
      productId: item.productId,
      productOfferDetails: {
        offerTags: offerTagsOf(app, item),
        offerId: item.offerId,
        purchaseOptionId: item.planId,
        offerToken: opaque(`offer:${purchase.name}:${item.productId}`, 40),
        quantity: purchase.quantity,
        refundableQuantity: refundableQuantity(purchase),
        consumptionState: `CONSUMPTION_STATE_${consumption}`,
      },
    })),
    purchaseStateContext: { purchaseState: STATES[purchase.status].v2 },
    testPurchaseContext: purchase.tester ? { fopType: 'TEST' } : undefined,
    orderId: purchase.latestPaidOrderId,
    ...accountView(purchase),
    regionCode: purchase.region,
    purchaseCompletionTime: timestamp(purchase.paidAt),
    acknowledgementState: acknowledgementState(purchase),
  };
}

/** The older form spells its zeros out. */
function viewV1(purchase: ProductPurchase): object {
  const several = purchase.quantity > 1;
  const promoType = purchase.promo ? 1 : undefined;
  return {
    kind: 'androidpublisher#productPurchase',
    purchaseTimeMillis: String(purchase.paidAt ?? purchase.createdAt),
    purchaseState: STATES[purchase.status].v1,
    consumptionState: Number(purchase.consumed),
    developerPayload: purchase.developerPayload ?? '',
    orderId: purchase.latestPaidOrderId,
    purchaseType: purchase.tester ? 0 : promoType,
    acknowledgementState: Number(purchase.acknowledged),
    quantity: several ? purchase.quantity : undefined,
    refundableQuantity: several ? refundableQuantity(purchase) : undefined,
    ...accountView(purchase),
    regionCode: purchase.region,
  };
}

/** A multi-product purchase answers only to the id of its first product. */
function purchaseInPath(call: Call): ProductPurchase {
  const purchase = call.purchase('product');
  if (purchase.items[0].productId !== call.param('productId')) throw wrongProduct();
  return purchase;
}

function ownedPurchaseInPath(call: Call): ProductPurchase {
  const purchase = purchaseInPath(call);
  if (purchase.status === 'pending') throw invalidState();
  if (purchase.status !== 'purchased') throw notOwned();
  return purchase;
}

export const productRoutes: Route[] = [
  {
    call: 'productsv2.get',
    method: 'GET',
    path: `${APP}/purchases/productsv2/tokens/{token}`,
    quota: ['products'],
    serve: (call) => viewV2(call.world.app, call.purchase('product')),
  },
  {
    call: 'products.get',
    method: 'GET',
    path: V1,
    quota: ['products'],
    serve: (call) => viewV1(purchaseInPath(call)),
  },
  {
    call: 'products.acknowledge',
    method: 'POST',
    path: `${V1}:acknowledge`,
    quota: ['products'],
    write: true,
    serve(call): undefined {
      const { developerPayload } = call.body(acknowledgeRequest);
      const purchase = ownedPurchaseInPath(call);
      if (purchase.acknowledged) throw invalidState();
      purchase.developerPayload = developerPayload;
      acknowledge(purchase);
      save(call.world, purchase);
    },
  },
  {
    call: 'products.consume',
    method: 'POST',
    path: `${V1}:consume`,
    quota: ['products'],
    write: true,
    serve(call): undefined {
      call.body(marker);
      const purchase = ownedPurchaseInPath(call);
      if (purchase.consumed) throw notOwned();
      purchase.consumed = true;
      acknowledge(purchase);
      save(call.world, purchase);
    },
  },
];

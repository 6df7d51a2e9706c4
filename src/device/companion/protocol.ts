// The computer's half of the protocol. The phone's is companion/…/core/Protocol.java.
import { z } from 'zod';
import { parseJson } from '../../support/json.js';

export const PROTOCOL_VERSION = 1;

export const BILLING_MODES = [
  'play',
  'user-choice',
  'alternative-only',
  'external-content-link',
  'external-offer',
  'external-payments',
] as const;
export type BillingMode = (typeof BILLING_MODES)[number];

export const FEATURES = [
  'subscriptions',
  'subscriptions-update',
  'price-change-confirmation',
  'in-app-messaging',
  'product-details',
  'billing-config',
  'alternative-billing-only',
  'external-offer',
  'suspended-subscriptions',
];

const text = z.string().nullable().default(null);
/** The library gives an empty text for an id that was not set. */
const obfuscatedId = text.transform((id) => id || null);
const kind = z.enum(['product', 'subscription']);

const phase = z
  .object({
    micros: z.string().regex(/^-?\d{1,19}$/),
    currency: z.string(),
    /** The price as Play shows it. */
    formatted: z.string(),
    /** ISO 8601. */
    period: text,
    cycles: z.number(),
    /** @narrow { "enum": ["once", "finite", "infinite"] } */
    recurrence: z.string(),
  })
  .transform(({ micros, currency, ...rest }) => ({
    price: { micros: BigInt(micros), currency },
    ...rest,
  }));

const offer = z.object({
  basePlanId: text,
  purchaseOptionId: text,
  /** null for the plain price. */
  offerId: text,
  tags: z.array(z.string()),
  phases: z.array(phase),
  committedPayments: z.number().nullable(),
});

const productNames = { productId: z.string(), name: text, title: text, description: text };
const product = z.object({
  ...productNames,
  kind,
  /** Those that the device's account can buy. */
  offers: z.array(offer),
});
/** One line of a cart. An item that a plan change keeps as it is has no offer. */
export const cartItems = z.array(z.object({ ...productNames, offer: offer.nullable() }));

const purchaseFields = z.object({
  token: z.string(),
  /** The first order, even after renewals. */
  orderId: text,
  packageName: z.string(),
  productIds: z.array(z.string()),
  /** @narrow { "enum": ["purchased", "pending", "unknown"] } */
  state: z.string(),
  purchaseTimeMillis: z.number().min(0).max(8.64e15),
  quantity: z.number(),
  acknowledged: z.boolean(),
  autoRenewing: z.boolean(),
  /** Paused or unpaid: it gives no access. */
  suspended: z.boolean(),
  accountId: obfuscatedId,
  profileId: obfuscatedId,
  /** A plan change or top-up that awaits payment. */
  pendingUpdate: z.object({ token: z.string(), productIds: z.array(z.string()) }).nullable(),
  originalJson: z.string(),
  signature: z.string(),
});
function withPurchaseDate<Fields extends { purchaseTimeMillis: number }>(fields: Fields) {
  const { purchaseTimeMillis, ...rest } = fields;
  return { ...rest, purchasedAt: new Date(purchaseTimeMillis) };
}
export const purchase = purchaseFields.transform(withPurchaseDate);
const ownedPurchase = purchaseFields.extend({ kind }).transform(withPurchaseDate);

/** What Play answered. The other fields of a result are empty unless `response` is OK. */
const response = z.object({
  response: z.string(),
  responseCode: z.number(),
  subResponse: text,
  explanation: z.string(),
  debugMessage: text,
});
const finishResult = response.extend({
  alreadyDone: z.boolean().default(false),
  attempts: z.number().default(0),
});

export const RESULTS = {
  hello: z.object({ packageName: z.string() }),
  connect: response,
  front: response,
  features: response.extend({ features: z.record(z.string(), z.boolean()).default({}) }),
  country: response.extend({ country: text }),
  products: response.extend({
    products: z.array(product).default([]),
    unfetched: z
      .array(z.object({ productId: z.string(), reason: z.string(), explanation: z.string() }))
      .default([]),
  }),
  purchases: response.extend({
    purchases: z.array(ownedPurchase).default([]),
    includesSuspended: z.boolean().default(false),
  }),
  buy: response.extend({
    purchase: purchase.nullable().default(null),
    external: z
      .object({ token: text, productIds: z.array(z.string()), originalId: text, url: text })
      .nullable()
      .default(null),
    items: cartItems.default([]),
  }),
  acknowledge: finishResult,
  consume: finishResult,
  messages: response.extend({ subscriptionUpdated: z.boolean().default(false), token: text }),
  'external-token': response.extend({ token: text }),
};

export type Operation = keyof typeof RESULTS;
export type Result<Name extends Operation> = z.output<(typeof RESULTS)[Name]>;
/** A result as the companion writes it. */
export type Reply<Name extends Operation> = z.input<(typeof RESULTS)[Name]>;
export type SentProduct = z.input<typeof product>;
export type SentOffer = z.input<typeof offer>;
export type SentPurchase = z.input<typeof ownedPurchase>;
export type PlayResponse = z.output<typeof response>;
export type DeviceProduct = z.output<typeof product>;
/** @schema device-product#offer */
export type DeviceOffer = z.output<typeof offer>;
/**
 * A purchase as a device sees it.
 * @schema device-purchase
 */
export type DevicePurchase = z.output<typeof purchase>;
export type OwnedPurchase = z.output<typeof ownedPurchase>;

const envelope = z.object({ v: z.number(), id: z.number().nullable() });
const object = z.record(z.string(), z.unknown());
const message = z.union([
  envelope.extend({ result: object }),
  envelope.extend({ error: z.object({ code: z.string(), message: z.string() }) }),
  envelope.extend({ event: z.string(), details: object }),
]);
export type Message = z.output<typeof message>;

/** `null` for a line that is not a message. */
export function decodeMessage(line: string): Message | null {
  return message.safeParse(parseJson(line)).data ?? null;
}

export function encodeRequest(
  id: number,
  op: Operation,
  params: object,
  timeoutMs: number,
): string {
  return `${JSON.stringify({ v: PROTOCOL_VERSION, id, op, timeoutMs, params })}\n`;
}

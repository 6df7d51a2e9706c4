// The shapes of what steps return, for checking a scenario before it runs.
import type { JsonObject } from '../../support/json.js';
import { ANYTHING } from './values.js';

/** An object whose fields, named in one string, all hold text. */
export function fields(names: string, rest: JsonObject = {}): JsonObject {
  return { ...Object.fromEntries(names.split(' ').map((name) => [name, name])), ...rest };
}

export const MONEY = { amount: '1.00', currency: 'USD', micros: '1000000' };

export const RESPONSE = fields('response responseCode subResponse explanation debugMessage');

const OFFER = fields('basePlanId purchaseOptionId offerId committedPayments', {
  tags: ['tag'],
  phases: [fields('formatted period cycles recurrence', { price: MONEY })],
});

const NAMING = fields('productId name title description');
export const PRODUCT = fields('kind', { ...NAMING, offers: [OFFER] });
export const CART_ITEM = { ...NAMING, offer: OFFER };

export const DEVICE_PURCHASE = fields(
  'token orderId packageName state purchasedAt quantity acknowledged autoRenewing suspended accountId profileId originalJson signature',
  { productIds: ['product'], pendingUpdate: fields('token', { productIds: ['product'] }) },
);
export const OWNED_PURCHASE = fields('kind', DEVICE_PURCHASE);

export const WRITE = fields('action target outcome summary operationId orderId', {
  amount: MONEY,
  details: ANYTHING,
  warnings: ['warning'],
  error: fields('code message status reason'),
});

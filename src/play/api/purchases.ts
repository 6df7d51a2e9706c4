import type { PurchaseFacts, PurchaseKind } from '../../billing/purchase/purchase.js';
import type { JsonObject } from '../../support/json.js';
import { SECOND } from '../../support/time/time.js';
import type { PlayClient } from '../http/client.js';
import { path, readRequest, type ReadRequest, type WriteRequest } from '../http/request.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';
import { productFacts } from './product-facts.js';
import { subscriptionFacts } from './subscription-facts.js';

export interface PurchaseKey {
  kind: PurchaseKind;
  packageName: string;
  token: string;
}

export function getPurchaseRequest({ kind, packageName, token }: PurchaseKey): ReadRequest {
  return kind === 'subscription'
    ? readRequest('subscriptions', packageName, subscriptionPath(token))
    : readRequest('products', packageName, path`/purchases/productsv2/tokens/${token}`);
}

export async function getPurchase(play: PlayClient, key: PurchaseKey): Promise<PurchaseFacts> {
  return purchaseFacts(key, await play.read(getPurchaseRequest(key)));
}

export function purchaseFacts(key: PurchaseKey, raw: JsonObject): PurchaseFacts {
  const parse = key.kind === 'subscription' ? subscriptionFacts : productFacts;
  return parse(key.packageName, key.token, raw);
}

/** The kind of a reply that lists its products. */
export function kindOfReply(raw: JsonObject): PurchaseKind {
  return 'productLineItem' in raw ? 'product' : 'subscription';
}

export interface Deferral {
  milliseconds: number;
  etag: string;
}

export function deferralContext({ milliseconds, etag }: Deferral): Google.Schema$DeferralContext {
  return { deferDuration: `${Math.round(milliseconds / SECOND)}s`, etag };
}

/** A POST that changes nothing, because of `validateOnly`. */
export function previewDeferralRequest(key: PurchaseKey, deferral: Deferral): ReadRequest {
  const resource = `${subscriptionPath(key.token)}:defer`;
  const body = { deferralContext: { ...deferralContext(deferral), validateOnly: true } };
  return {
    ...readRequest('subscriptions', key.packageName, resource),
    method: 'POST',
    body,
  };
}

/** Asks Google, without changing anything, for each item's expiry after the deferral. */
export async function previewDeferral(
  play: PlayClient,
  key: PurchaseKey,
  deferral: Deferral,
): Promise<Map<string | null, Date | null>> {
  const raw = await play.read(previewDeferralRequest(key, deferral));
  const items = new Fields<Google.Schema$DeferSubscriptionPurchaseResponse>(raw).list(
    'itemExpiryTimeDetails',
  );
  return new Map(items.map((item) => [item.text('productId'), item.time('expiryTime')]));
}

/** For the methods that Google's generated client does not have yet. */
export function subscriptionWrite(
  { packageName, token }: Omit<PurchaseKey, 'kind'>,
  method: string,
  body: JsonObject,
): WriteRequest {
  const request = readRequest('subscriptions', packageName, `${subscriptionPath(token)}:${method}`);
  return { ...request, effect: 'write', method: 'POST', body };
}

function subscriptionPath(token: string): string {
  return path`/purchases/subscriptionsv2/tokens/${token}`;
}

import type { PurchaseFacts, PurchaseKind } from '../../billing/purchase/purchase.js';
import type { RevokeRefund } from '../../billing/purchase/revocation.js';
import { SECOND } from '../../support/time/time.js';
import type { JsonObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';
import { productFacts } from './product-facts.js';
import { path, publisherRequest, type PlayRequest } from '../http/request.js';
import { subscriptionFacts } from './subscription-facts.js';

export interface PurchaseKey {
  kind: PurchaseKind;
  packageName: string;
  token: string;
}

export function getPurchaseRequest({ kind, packageName, token }: PurchaseKey): PlayRequest {
  return kind === 'subscription'
    ? publisherRequest('GET', 'subscriptions', packageName, subscriptionPath(token))
    : publisherRequest('GET', 'products', packageName, path`/purchases/productsv2/tokens/${token}`);
}

export async function getPurchase(play: PlayClient, key: PurchaseKey): Promise<PurchaseFacts> {
  return purchaseFacts(key, await play.read(getPurchaseRequest(key)));
}

export function purchaseFacts(key: PurchaseKey, raw: JsonObject): PurchaseFacts {
  const parse = key.kind === 'subscription' ? subscriptionFacts : productFacts;
  return parse(key.packageName, key.token, raw);
}

/** Google has no v2 form of this call, and it wants the purchase's first product in the path. */
export function acknowledgeRequest(key: PurchaseKey, productId: string): PlayRequest {
  const { kind, packageName, token } = key;
  const [bucket, collection] =
    kind === 'subscription'
      ? (['subscription-updates', 'subscriptions'] as const)
      : (['products', 'products'] as const);
  const resource = path`/purchases/${collection}/${productId}/tokens/${token}:acknowledge`;
  return publisherRequest('POST', bucket, packageName, resource, { body: {} });
}

export function consumeRequest(key: PurchaseKey, productId: string): PlayRequest {
  const resource = path`/purchases/products/${productId}/tokens/${key.token}:consume`;
  return publisherRequest('POST', 'products', key.packageName, resource);
}

export function cancelRequest(key: PurchaseKey, final: boolean): PlayRequest {
  const cancellationType = final
    ? 'DEVELOPER_REQUESTED_STOP_PAYMENTS'
    : 'USER_REQUESTED_STOP_RENEWALS';
  return subscriptionUpdate(key, 'cancel', {
    cancellationContext: { cancellationType },
  } satisfies Google.Schema$CancelSubscriptionPurchaseRequest);
}

export function revokeRequest(key: PurchaseKey, refund: RevokeRefund): PlayRequest {
  const whole = refund === 'full' ? { fullRefund: {} } : { proratedRefund: {} };
  return subscriptionUpdate(key, 'revoke', {
    revocationContext: typeof refund === 'string' ? whole : { itemBasedRefund: refund },
  } satisfies Google.Schema$RevokeSubscriptionPurchaseRequest);
}

export interface Deferral {
  milliseconds: number;
  etag: string;
}

export function deferRequest(
  key: PurchaseKey,
  deferral: Deferral,
  validateOnly?: true,
): PlayRequest {
  const deferDuration = `${Math.round(deferral.milliseconds / SECOND)}s`;
  return subscriptionUpdate(key, 'defer', {
    deferralContext: { deferDuration, etag: deferral.etag, ...(validateOnly && { validateOnly }) },
  } satisfies Google.Schema$DeferSubscriptionPurchaseRequest);
}

/** Asks Google, without changing anything, for each item's expiry after the deferral. */
export async function previewDeferral(
  play: PlayClient,
  key: PurchaseKey,
  deferral: Deferral,
): Promise<Map<string | null, Date | null>> {
  const raw = await play.read(deferRequest(key, deferral, true));
  const items = new Fields<Google.Schema$DeferSubscriptionPurchaseResponse>(raw).list(
    'itemExpiryTimeDetails',
  );
  return new Map(items.map((item) => [item.text('productId'), item.time('expiryTime')]));
}

function subscriptionPath(token: string): string {
  return path`/purchases/subscriptionsv2/tokens/${token}`;
}

function subscriptionUpdate(key: PurchaseKey, verb: string, body: object): PlayRequest {
  const resource = `${subscriptionPath(key.token)}:${verb}`;
  return publisherRequest('POST', 'subscription-updates', key.packageName, resource, { body });
}

import { createPublicKey, generateKeyPairSync, sign, type KeyObject } from 'node:crypto';
import { HOUR, SECOND } from '../calendar.js';
import { opaque } from '../ids.js';
import type { Purchase } from '../model.js';
import type { World } from '../world.js';
import { willRenew } from './purchases.js';

export const PUSH_SERVICE_ACCOUNT = 'push@playbill-sandbox.iam.gserviceaccount.com';

/** What the Play Billing Library hands to an app. */
export interface Receipt {
  originalJson: string;
  signature: string;
}

/** Made when first needed, as that takes a while and most rehearsals sign nothing. */
export function privateKey({ store }: World, name: 'rsa' | 'account' = 'rsa'): string {
  const keys = store.collection<string>('key');
  const stored = keys.get(name);
  if (stored) return stored;
  const pair = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const created = pair.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  keys.put(name, created);
  return created;
}

export function publicKey(world: World): { id: string; key: KeyObject } {
  const pem = privateKey(world);
  return { id: opaque(pem, 40), key: createPublicKey(pem) };
}

/** The public key, as Play Console shows it under Monetization setup. */
export function licenseKey(world: World): string {
  return publicKey(world).key.export({ type: 'spki', format: 'der' }).toString('base64');
}

export function receiptOf(world: World, purchase: Purchase): Receipt {
  const productIds = purchase.items.map((item) => item.productId);
  const isProduct = purchase.kind === 'product';
  const originalJson = JSON.stringify({
    orderId: purchase.orderIds[0],
    packageName: world.app.packageName,
    ...(productIds.length > 1 ? { productIds } : { productId: productIds[0] }),
    purchaseTime: purchase.paidAt ?? purchase.createdAt,
    purchaseState: purchase.paidAt === undefined ? 4 : 0,
    purchaseToken: purchase.token,
    obfuscatedAccountId: purchase.accountId,
    obfuscatedProfileId: purchase.profileId,
    quantity: isProduct ? purchase.quantity : 1,
    autoRenewing: isProduct
      ? undefined
      : purchase.items.some((item) => willRenew(world.app, purchase, item)),
    acknowledged: purchase.acknowledged,
  });
  const signature = sign('sha1', Buffer.from(originalJson), privateKey(world)).toString('base64');
  return { originalJson, signature };
}

/** The OpenID Connect token that authenticates a push. Its receiver goes by the real clock. */
export function pushToken(world: World, audience: string): string {
  const issuedAt = Math.floor((world.now - world.state.clockOffset) / SECOND);
  const subject = '100000000000000000001';
  const header = { alg: 'RS256', kid: publicKey(world).id, typ: 'JWT' };
  const claims = {
    aud: audience,
    azp: subject,
    email: PUSH_SERVICE_ACCOUNT,
    email_verified: true,
    exp: issuedAt + HOUR / SECOND,
    iat: issuedAt,
    iss: 'https://accounts.google.com',
    sub: subject,
  };
  const signed = [header, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), privateKey(world)).toString('base64url')}`;
}

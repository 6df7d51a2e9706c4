import { isObject, type JsonObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { readRequest, type ReadRequest } from '../http/request.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

/** By Google's number for each. */
const SOURCES = ['user', 'developer', 'google'] as const;
const REASONS = [
  'other',
  'remorse',
  'not-received',
  'defective',
  'accidental-purchase',
  'fraud',
  'friendly-fraud',
  'chargeback',
  'unacknowledged-purchase',
];

/**
 * A voided purchase.
 * @schema voided
 */
export interface VoidedPurchase {
  packageName: string;
  token: string | null;
  /** Renewals share a token, so this is what tells their refunds apart. */
  orderId: string | null;
  /** Who voided it. */
  source: (typeof SOURCES)[number] | 'unknown';
  /**
   * other, remorse, not-received, defective, accidental-purchase, fraud, friendly-fraud,
   * chargeback, unacknowledged-purchase, or unknown.
   */
  reason: string;
  voidedAt: Date | null;
  purchasedAt: Date | null;
  /** How many items a partial refund took back. `null` when all that was left was voided. */
  quantity: number | null;
  /** Google's row. */
  raw: JsonObject;
}

export interface VoidedQuery {
  since: Date;
  /** `null` is now, by Google's clock. */
  until: Date | null;
  subscriptions: boolean;
  quantityRefunds: boolean;
}

export function listVoidedRequest(
  packageName: string,
  { since, until, subscriptions, quantityRefunds }: VoidedQuery,
  pageToken: string | null = null,
): ReadRequest {
  return readRequest('voided', packageName, '/purchases/voidedpurchases', {
    isList: true,
    query: {
      startTime: since.getTime(),
      endTime: until?.getTime(),
      type: subscriptions ? 1 : 0,
      includeQuantityBasedPartialRefund: quantityRefunds,
      token: pageToken ?? undefined,
    },
  });
}

export async function getVoidedPage(
  play: PlayClient,
  packageName: string,
  query: VoidedQuery,
  pageToken: string | null,
): Promise<{ rows: VoidedPurchase[]; nextPageToken: string | null }> {
  const body = await play.read(listVoidedRequest(packageName, query, pageToken));
  const rows = Array.isArray(body.voidedPurchases) ? body.voidedPurchases : [];
  const reply = new Fields<Google.Schema$VoidedPurchasesListResponse>(body);
  return {
    rows: rows.filter(isObject).map((raw) => parseVoided(packageName, raw)),
    nextPageToken: reply.child('tokenPagination').text('nextPageToken'),
  };
}

function parseVoided(packageName: string, raw: JsonObject): VoidedPurchase {
  const row = new Fields<Google.Schema$VoidedPurchase>(raw);
  // Google leaves out a zero.
  const word = <Word>(words: readonly Word[], key: 'voidedSource' | 'voidedReason') =>
    words[raw[key] === undefined ? 0 : (row.integer(key) ?? -1)] ?? 'unknown';
  return {
    packageName,
    token: row.text('purchaseToken'),
    orderId: row.text('orderId'),
    source: word(SOURCES, 'voidedSource'),
    reason: word(REASONS, 'voidedReason'),
    voidedAt: row.epochMillis('voidedTimeMillis'),
    purchasedAt: row.epochMillis('purchaseTimeMillis'),
    quantity: row.integer('voidedQuantity'),
    raw,
  };
}

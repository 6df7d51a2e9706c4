import type { Void } from '../../billing/purchase/evidence.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { changePurchase } from './known-purchases.js';
import type { Ledger } from '../ledger.js';

export interface NewVoid {
  packageName: string;
  token: string;
  orderId: string | null;
  reason: string | null;
  /** Who voided it: user, developer or google. */
  source: string | null;
  /** `null` when all that was left was voided. */
  quantity: number | null;
  voidedAt: Date | null;
}

export type StoredVoid = NewVoid & { id: string };

/** Takes a void into its purchase's record, once. Returns that record, or `null` for a repeat. */
export async function recordVoid(ledger: Ledger, voided: NewVoid): Promise<KnownPurchase | null> {
  const { scope } = ledger;
  const { packageName, token, orderId, reason, source, quantity } = voided;
  const voidedAt = voided.voidedAt?.getTime() ?? null;
  // Loaded here, because a look-up reads this table and should not wait for it.
  const { createHash } = await import('node:crypto');
  // Google gives a void no id, and one order can be voided in several parts.
  const hash = createHash('sha256').update(JSON.stringify([token, orderId, voidedAt, quantity]));
  const id = `void_${hash.digest('hex').slice(0, 16)}`;
  return ledger.write(async (db) => {
    const { numInsertedOrUpdatedRows } = await db
      .insertInto('voids')
      .values({
        id,
        scope,
        token,
        reason,
        source,
        quantity,
        package_name: packageName,
        order_id: orderId,
        voided_at: voidedAt,
      })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    if (numInsertedOrUpdatedRows !== 1n) return null;
    const { before, after } = await changePurchase(db, scope, voided, (known) => ({
      ...known,
      voidedQuantity: known.voidedQuantity + (quantity ?? 0),
      voidedWhole: known.voidedWhole || quantity === null,
    }));
    // A tracked consumable needs no flag, because its own status shows the refund.
    if (before.verdict === 'passed' && !before.trackedAt) {
      await db
        .updateTable('voids')
        .set({ attention: 1 })
        .where('id', '=', id)
        .where('scope', '=', scope)
        .execute();
    }
    return after;
  });
}

/** Oldest first. */
export async function voidsOnToken(ledger: Ledger, token: string): Promise<Void[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('voids')
      .select(['order_id', 'source', 'reason', 'voided_at'])
      .where('token', '=', token)
      .where('scope', '=', ledger.scope)
      .orderBy('voided_at')
      .execute(),
  );
  return rows.map(({ order_id: orderId, source, reason, voided_at: at }) => ({
    orderId,
    source,
    reason,
    at: at === null ? null : new Date(at),
  }));
}

/** The voids of purchases that `verify` had said yes to, until someone dismisses them. */
export async function voidsNeedingAttention(
  ledger: Ledger,
  packageName: string,
): Promise<StoredVoid[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('voids')
      .selectAll()
      .where('scope', '=', ledger.scope)
      .where('package_name', '=', packageName)
      .where('attention', '=', 1)
      .execute(),
  );
  return rows.map(({ id, token, reason, source, quantity, ...row }) => ({
    id,
    packageName,
    token,
    reason,
    source,
    quantity,
    orderId: row.order_id,
    voidedAt: row.voided_at === null ? null : new Date(row.voided_at),
  }));
}

/** Up to when the voided purchases were taken in. */
export async function voidCursor(ledger: Ledger, packageName: string): Promise<Date | null> {
  const row = await ledger.read((db) =>
    db
      .selectFrom('void_cursors')
      .select('read_until')
      .where('scope', '=', ledger.scope)
      .where('package_name', '=', packageName)
      .executeTakeFirst(),
  );
  return row ? new Date(row.read_until) : null;
}

/** Of two runs at once either may win: the earlier time only makes the next run read more. */
export async function moveVoidCursor(ledger: Ledger, packageName: string, to: Date): Promise<void> {
  const position = { read_until: to.getTime() };
  await ledger.write((db) =>
    db
      .insertInto('void_cursors')
      .values({ scope: ledger.scope, package_name: packageName, ...position })
      .onConflict((conflict) => conflict.columns(['scope', 'package_name']).doUpdateSet(position))
      .execute(),
  );
}

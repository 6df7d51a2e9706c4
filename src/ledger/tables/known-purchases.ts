import type { Selectable } from 'kysely';
import {
  dueAt,
  goodsStatus,
  needsAttention,
  type GoodsStatus,
} from '../../billing/purchase/goods.js';
import { unknownPurchase, type KnownPurchase } from '../../billing/purchase/known-purchase.js';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import type { Tables } from '../migrations/index.js';

type Row = Selectable<Tables['purchases']>;
export type PurchaseId = Pick<KnownPurchase, 'packageName' | 'token'>;
export type PurchaseChange = (known: KnownPurchase) => KnownPurchase;

export interface BeforeAndAfter {
  before: KnownPurchase;
  after: KnownPurchase;
}

export interface TrackedFilter {
  packageName?: string | null;
  status?: GoodsStatus;
  user?: string;
  reference?: string;
}

const PAGE = 500;

/**
 * Inside `write`: changes one token's record, creating it if need be. Its first statement locks
 * the row, so `change` sees every earlier change, from whichever machine.
 */
export async function changePurchase(
  db: Database,
  scope: string,
  { packageName, token }: PurchaseId,
  change: PurchaseChange,
): Promise<BeforeAndAfter> {
  const row = await db
    .insertInto('purchases')
    .values({ scope, ...toRow(unknownPurchase(packageName, token)) })
    .onConflict((conflict) => conflict.columns(['token', 'scope']).doUpdateSet({ scope }))
    .returningAll()
    .executeTakeFirstOrThrow();
  return save(db, row, change);
}

/** The same for a token that the ledger knows already. Any other is left unknown. */
export async function changeIfKnown(
  db: Database,
  scope: string,
  token: string,
  change: PurchaseChange,
): Promise<void> {
  const row = await db
    .updateTable('purchases')
    .set({ scope })
    .where('token', '=', token)
    .where('scope', '=', scope)
    .returningAll()
    .executeTakeFirst();
  if (row) await save(db, row, change);
}

async function save(db: Database, row: Row, change: PurchaseChange): Promise<BeforeAndAfter> {
  const before = fromRow(row);
  const after = change(before);
  await db
    .updateTable('purchases')
    .set(toRow(after))
    .where('token', '=', row.token)
    .where('scope', '=', row.scope)
    .execute();
  return { before, after };
}

function select(ledger: Ledger, db: Database) {
  return db.selectFrom('purchases').selectAll().where('scope', '=', ledger.scope);
}

export async function knownPurchase(ledger: Ledger, token: string): Promise<KnownPurchase | null> {
  const row = await ledger.read((db) =>
    select(ledger, db).where('token', '=', token).executeTakeFirst(),
  );
  return row ? fromRow(row) : null;
}

export async function duePurchases(
  ledger: Ledger,
  packageName: string,
  now: Date,
): Promise<KnownPurchase[]> {
  const rows = await ledger.read((db) =>
    select(ledger, db)
      .where('package_name', '=', packageName)
      .where('due_at', '<=', now.getTime())
      .orderBy('due_at')
      .execute(),
  );
  return rows.map(fromRow);
}

export async function purchasesNeedingAttention(
  ledger: Ledger,
  packageName: string,
): Promise<KnownPurchase[]> {
  const rows = await ledger.read((db) =>
    select(ledger, db).where('package_name', '=', packageName).where('attention', '=', 1).execute(),
  );
  return rows.map(fromRow);
}

export async function trackedPackages(ledger: Ledger): Promise<string[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('purchases')
      .select('package_name')
      .distinct()
      .where('scope', '=', ledger.scope)
      .where('tracked_at', 'is not', null)
      .execute(),
  );
  return rows.map((row) => row.package_name);
}

/** Tracked consumables, newest first, a page at a time. */
export async function* trackedPurchases(
  ledger: Ledger,
  { packageName, status, user, reference }: TrackedFilter,
): AsyncGenerator<KnownPurchase> {
  let last: Row | undefined;
  do {
    const after = last;
    const rows = await ledger.read((db) => {
      let query = select(ledger, db).where('tracked_at', 'is not', null);
      if (packageName) query = query.where('package_name', '=', packageName);
      if (status) query = query.where('status', '=', status);
      if (user !== undefined) query = query.where('user_id', '=', user);
      if (reference !== undefined) query = query.where('reference', '=', reference);
      if (after) {
        query = query.where((eb) =>
          eb(eb.refTuple('tracked_at', 'token'), '<', eb.tuple(after.tracked_at, after.token)),
        );
      }
      return query.orderBy('tracked_at', 'desc').orderBy('token', 'desc').limit(PAGE).execute();
    });
    yield* rows.map(fromRow);
    last = rows[PAGE - 1];
  } while (last);
}

function toRow(known: KnownPurchase): Omit<Row, 'scope'> {
  const millis = (time: Date | null) => time?.getTime() ?? null;
  return {
    token: known.token,
    package_name: known.packageName,
    kind: known.kind,
    state: known.state,
    product_ids: JSON.stringify(known.productIds),
    order_id: known.orderId,
    account_id: known.accountId,
    replaced_by: known.replacedBy,
    entitled: Number(known.entitled),
    acknowledged: Number(known.acknowledged),
    consumed: Number(known.consumed),
    voided_whole: Number(known.voidedWhole),
    quantity: known.quantity,
    refunded_quantity: known.refundedQuantity,
    voided_quantity: known.voidedQuantity,
    delivered_quantity: known.deliveredQuantity,
    taken_back_quantity: known.takenBackQuantity,
    acknowledge_by: millis(known.acknowledgeBy),
    expires_at: millis(known.expiresAt),
    read_at: millis(known.readAt),
    asked_at: known.askedAt,
    verdict: known.verdict,
    user_id: known.user,
    bound_at: millis(known.boundAt),
    reference: known.reference,
    tracked_at: millis(known.trackedAt),
    delivered_at: millis(known.deliveredAt),
    delivered_by: known.deliveredBy,
    status: known.trackedAt && goodsStatus(known),
    due_at: millis(dueAt(known)),
    attention: needsAttention(known) ? 1 : null,
  };
}

function fromRow(row: Row): KnownPurchase {
  const time = (millis: number | null) => (millis === null ? null : new Date(millis));
  return {
    token: row.token,
    packageName: row.package_name,
    kind: row.kind as KnownPurchase['kind'],
    state: row.state as KnownPurchase['state'],
    productIds: JSON.parse(row.product_ids) as string[],
    orderId: row.order_id,
    accountId: row.account_id,
    replacedBy: row.replaced_by,
    entitled: row.entitled === 1,
    acknowledged: row.acknowledged === 1,
    consumed: row.consumed === 1,
    voidedWhole: row.voided_whole === 1,
    quantity: row.quantity,
    refundedQuantity: row.refunded_quantity,
    voidedQuantity: row.voided_quantity,
    deliveredQuantity: row.delivered_quantity,
    takenBackQuantity: row.taken_back_quantity,
    acknowledgeBy: time(row.acknowledge_by),
    expiresAt: time(row.expires_at),
    readAt: time(row.read_at),
    askedAt: row.asked_at,
    verdict: row.verdict as KnownPurchase['verdict'],
    user: row.user_id,
    boundAt: time(row.bound_at),
    reference: row.reference,
    trackedAt: time(row.tracked_at),
    deliveredAt: time(row.delivered_at),
    deliveredBy: row.delivered_by,
  };
}

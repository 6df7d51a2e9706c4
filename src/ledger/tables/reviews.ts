import type { Selectable } from 'kysely';
import type { Ledger } from '../ledger.js';
import type { Tables } from '../migrations/index.js';

/** A chargeback that Google asked about in a notification. */
export interface StoredReview {
  packageName: string;
  orderId: string;
  pendingRefundToken: string;
  answerBy: Date;
}

/** Of two reviews of one order the later stands, in whichever order they arrive. */
export async function storeReview(ledger: Ledger, review: StoredReview): Promise<void> {
  const terms = {
    pending_refund_token: review.pendingRefundToken,
    answer_by: review.answerBy.getTime(),
  };
  await ledger.write((db) =>
    db
      .insertInto('reviews')
      .values({
        order_id: review.orderId,
        scope: ledger.scope,
        package_name: review.packageName,
        ...terms,
      })
      .onConflict((conflict) =>
        conflict
          .columns(['order_id', 'scope'])
          .doUpdateSet(terms)
          .where('reviews.answer_by', '<', terms.answer_by)
          .where('reviews.pending_refund_token', '!=', terms.pending_refund_token),
      )
      .execute(),
  );
}

export async function storedReview(ledger: Ledger, orderId: string): Promise<StoredReview | null> {
  const row = await ledger.read((db) =>
    db
      .selectFrom('reviews')
      .selectAll()
      .where('order_id', '=', orderId)
      .where('scope', '=', ledger.scope)
      .executeTakeFirst(),
  );
  return row ? fromRow(row) : null;
}

/** The reviews whose time has not run out, answered or not. */
export async function currentReviews(
  ledger: Ledger,
  packageName: string,
  now: Date,
): Promise<StoredReview[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('reviews')
      .selectAll()
      .where('scope', '=', ledger.scope)
      .where('answer_by', '>', now.getTime())
      .where('package_name', '=', packageName)
      .execute(),
  );
  return rows.map(fromRow);
}

function fromRow(row: Selectable<Tables['reviews']>): StoredReview {
  return {
    packageName: row.package_name,
    orderId: row.order_id,
    pendingRefundToken: row.pending_refund_token,
    answerBy: new Date(row.answer_by),
  };
}

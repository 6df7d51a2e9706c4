import { replacedToken } from '../../billing/purchase/known-purchase.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { problemOf } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';

/** As long as `verify --claim` allows. An index entry cannot be of any length. */
const LONGEST_ID = 256;

/**
 * Notes whose a purchase is, and which token it replaced. `user` is the team's own name for the
 * customer, and is no claim. It enrols nothing for `sweep`, and a ledger that is down or busy only
 * costs the note.
 */
export async function indexPurchase(
  session: Session,
  purchase: Purchase,
  user: string | null = null,
): Promise<void> {
  const { packageName, token, kind, account, previous } = purchase;
  const users = [...new Set([user, account.accountId, previous?.accountId])].flatMap((id) =>
    id && id.length <= LONGEST_ID ? id : [],
  );
  const replaces = replacedToken(purchase);
  if ((users.length === 0 && !replaces) || session.isLedgerEmptied()) return;
  const { noteSighting } = await import('../../ledger/tables/user-purchases.js');
  try {
    await noteSighting(await session.ledger(), { packageName, token, kind, users, replaces });
  } catch (error) {
    // Anything but an expected failure is a bug, and is thrown on.
    problemOf(error);
  }
}

import { indexPurchase } from '../../actions/purchase/user-index.js';
import { replacedToken } from '../../billing/purchase/known-purchase.js';
import type { Cause, Purchase, PurchaseState } from '../../billing/purchase/purchase.js';
import type { Grant } from '../../intake/access-table.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { TextNumbering } from '../../support/compact.js';
import { problem, problemOf, type Problem } from '../../support/errors.js';
import { abbreviate, quoted } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import { judgePurchase } from './evidence.js';
import { deniesPurchase, PurchaseReader } from './reader.js';

export type Finding = 'agrees' | 'paid-no-access' | 'access-not-paid' | 'unknown';

/**
 * A row of the team's own database, compared with Google.
 * @schema reconciliation
 */
export interface Reconciliation {
  /** The token or order id in the row. */
  target: string;
  /** unknown: Google could not be asked, or the row is bad. It is never a no. */
  finding: Finding;
  /** What the team's system grants. Null for a bad row. */
  access: boolean | null;
  /** Whether the purchase gives access, as inspect and verify say. */
  entitled: boolean | null;
  user: string | null;
  /** not-found: Google does not know the id. gone: Google has dropped the token. */
  cause: Cause | 'not-found' | 'gone' | null;
  explanation: string | null;
  packageName: string | null;
  token: string | null;
  /** The latest paid order. */
  orderId: string | null;
  /** A subscription's add-ons count as products. */
  productIds: string[];
  state: PurchaseState | null;
  expiresAt: Date | null;
  warnings: string[];
  /** check-failed for a difference. For unknown, why. */
  error: Problem | null;
}

export interface GrantedPurchase extends Grant {
  ref: Ref;
}

/** The result for a row that Google has said nothing about. A bad row is only its text. */
export function notCompared(row: GrantedPurchase | string, error: Problem | null): Reconciliation {
  const read = typeof row === 'string' ? null : row;
  return {
    target: typeof row === 'string' ? row : targetOf(row.ref),
    finding: 'unknown',
    access: read?.access ?? null,
    entitled: null,
    user: read?.user ?? null,
    cause: null,
    explanation: null,
    packageName: read?.ref.packageName ?? null,
    token: read?.ref.token ?? null,
    orderId: read?.ref.orderId ?? null,
    productIds: [],
    state: null,
    expiresAt: null,
    warnings: [],
    error,
  };
}

/** Compares the rows of one file. It only reads from Google. */
export class Reconciler {
  readonly reader = new PurchaseReader();
  private readonly foundEntitled = new TextNumbering();

  async compare(session: Session, row: GrantedPurchase): Promise<Reconciliation> {
    const { packageName, token, order, observation, error } = await this.reader.read(
      session,
      row.ref,
    );
    const unknown = { ...notCompared(row, error), packageName, token };
    if (error) {
      // In a whole file, a token of another app means a wrong --package, and says nothing of payment.
      const isOtherApp = /^purchaseToken(DoesNotMatchPackage|Mismatch)/.test(error.reason ?? '');
      if (isOtherApp || !deniesPurchase(row.ref, error)) return unknown;
      const cause = error.code === 'gone' ? 'gone' : 'not-found';
      return withFinding({ ...unknown, cause, explanation: error.message }, false);
    }
    try {
      const replacedBy = this.reader.replacementOf(observation.purchase.token);
      const [{ purchase, known, gaps }] = await Promise.all([
        judgePurchase(session, observation.purchase, { order, replacedBy }),
        indexPurchase(session, observation.purchase, row.user),
      ]);
      const { cause, explanation, orderId, state, expiresAt, items, entitled } = purchase;
      const warnings = [
        ...gaps.map(({ warning }) => warning),
        ...claimWarnings(known?.user ?? null, row),
        ...this.lateLinkWarnings(purchase),
      ];
      const productIds = items.map(({ productId }) => productId);
      const facts = { cause, explanation, orderId, productIds, state, expiresAt, warnings };
      return withFinding({ ...unknown, ...facts }, entitled);
    } catch (failure) {
      return { ...unknown, error: problemOf(failure) };
    }
  }

  /** Only the newer purchase names the link, and a long file is not read ahead. */
  private lateLinkWarnings(purchase: Purchase): string[] {
    if (purchase.entitled && purchase.kind === 'subscription')
      this.foundEntitled.add(purchase.token);
    const older = replacedToken(purchase);
    if (!older || !this.foundEntitled.has(older)) return [];
    return [
      `It replaced ${abbreviate(older)}, which an earlier row took for paid. Run this again to correct that row.`,
    ];
  }
}

function claimWarnings(claimant: string | null, { user, access }: Grant): string[] {
  if (!access || claimant === null || user === null || claimant === user) return [];
  return [`The ledger has it claimed by ${quoted(claimant)}, not by ${quoted(user)}.`];
}

function withFinding(result: Reconciliation, entitled: boolean | null): Reconciliation {
  const explanation = result.explanation ?? '';
  if (entitled === null) {
    const hint = 'Check the purchase in Play Console, or upgrade playbill.';
    return { ...result, error: problem('unreachable', explanation, { hint }) };
  }
  if (entitled === result.access) return { ...result, entitled, finding: 'agrees', error: null };
  const ours = entitled
    ? 'Your system gives no access, but Google does.'
    : 'Your system gives access, but Google does not.';
  return {
    ...result,
    entitled,
    finding: entitled ? 'paid-no-access' : 'access-not-paid',
    error: problem('check-failed', `${ours} ${explanation}`),
  };
}

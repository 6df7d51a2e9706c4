import { listOf, quoted } from '../../support/words.js';
import type { KnownPurchase } from './known-purchase.js';
import type { Purchase } from './purchase.js';
import { formatTime } from '../../support/time/time.js';

export type CheckName =
  | 'access'
  | 'replaced'
  | 'product'
  | 'account-id'
  | 'no-test'
  | 'signature'
  | 'claim'
  | 'integrity';

export interface Check {
  name: CheckName;
  /** `null` when it could not be decided, or was not tried because another had failed. */
  passed: boolean | null;
  detail: string;
}

export interface Expectations {
  productIds: readonly string[];
  accountId: string | null;
  noTest: boolean;
  user: string | null;
}

/** The checks that need only the verdict and the ledger's record. */
export function checkPurchase(
  purchase: Purchase,
  known: KnownPurchase,
  { productIds, accountId, noTest, user }: Expectations,
): Check[] {
  return [
    checkAccess(purchase),
    ...checkReplacement(purchase, known),
    ...productIds.map((productId) => checkProduct(purchase, productId)),
    ...(accountId === null ? [] : [checkAccount(known, accountId)]),
    ...(noTest ? [checkNotTest(purchase)] : []),
    ...(user === null ? [] : [checkClaim(known, user)]),
  ];
}

export function allPassed(checks: readonly Check[]): boolean {
  return checks.every(({ passed }) => passed);
}

function checkAccess({ entitled, explanation, cause, state }: Purchase): Check {
  // What is wrong with a token that Google still calls active is for the replaced check to say.
  const leftToNext = cause === 'replaced' && state === 'active';
  return { name: 'access', passed: leftToNext ? null : entitled, detail: explanation };
}

/** Listed only when it fails: Google never says for sure that a token was not replaced. */
function checkReplacement({ cause }: Purchase, { replacedBy }: KnownPurchase): Check[] {
  if (!replacedBy && cause !== 'replaced') return [];
  const newer = replacedBy ? `the newer token ${replacedBy}` : 'a newer token';
  return [{ name: 'replaced', passed: false, detail: `It gave way to ${newer}. Verify that one.` }];
}

function checkProduct({ items, entitled }: Purchase, productId: string): Check {
  const result = (passed: boolean, detail: string): Check => ({ name: 'product', passed, detail });
  const matching = items.filter((item) => item.productId === productId);
  if (matching.length === 0) {
    const bought = listOf(items.map((item) => item.productId)) || 'no product';
    return result(false, `It is for ${bought}, not for ${productId}.`);
  }
  if (!entitled || matching.some((item) => item.entitled)) {
    return result(true, `It is for ${productId}.`);
  }
  const upcoming = matching.some((item) => item.upcoming);
  return result(
    false,
    `${productId} ${upcoming ? 'starts only at the next renewal' : 'has ended'}.`,
  );
}

function checkAccount({ accountId }: KnownPurchase, expected: string): Check {
  const detail =
    accountId === null
      ? 'Google has no account id for it. The app sets one with setObfuscatedAccountId.'
      : `It was bought by account ${quoted(accountId, 70)}${accountId === expected ? '' : `, not ${quoted(expected, 70)}`}.`;
  return { name: 'account-id', passed: accountId === expected, detail };
}

function checkNotTest({ test }: Purchase): Check {
  const detail = test ? 'A licence tester bought it, and paid nothing.' : 'It is no test purchase.';
  return { name: 'no-test', passed: !test, detail };
}

function checkClaim({ user, boundAt }: KnownPurchase, claimant: string): Check {
  if (user === null) return { name: 'claim', passed: true, detail: 'Nobody has claimed it.' };
  const since = boundAt ? ` since ${formatTime(boundAt)}` : '';
  const detail = `It belongs to ${quoted(user)}${since}${user === claimant ? '' : `, not to ${quoted(claimant)}`}.`;
  return { name: 'claim', passed: user === claimant, detail };
}

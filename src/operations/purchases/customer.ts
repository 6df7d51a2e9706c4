import { doubleRenewalWarning, renewingTogether } from '../../billing/purchase/double-renewal.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { interrupted, problem, type Problem } from '../../support/errors.js';
import { count, listOf, quoted } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import { inspect, type Inspection } from './inspect.js';
import { PurchaseReader } from './reader.js';

export interface Customer {
  user: string;
  /** Their purchases in the app that is named, or in every app if none is. */
  refs: Ref[];
  /** A sentence about their purchases in other apps. */
  elsewhere: string | null;
}

const AT_ONCE = 16;

/** What the ledger ties to a claimed user or an obfuscated account id. */
export async function findCustomer(session: Session, user: string): Promise<Customer> {
  const ledger = await session.existingLedger();
  const { purchasesOfUser } = await import('../../ledger/tables/user-purchases.js');
  const all = ledger ? await purchasesOfUser(ledger, user) : [];
  const isHere = ({ packageName }: (typeof all)[number]) =>
    packageName === (session.packageName ?? packageName);
  const others = all.filter((one) => !isHere(one)).map((one) => one.packageName);
  return {
    user,
    refs: all.filter(isHere).map(({ kind, ...known }) => makeRef({ ...known, kindHint: kind })),
    elsewhere:
      others.length === 0
        ? null
        : `The ledger has ${count(others.length, 'purchase')} of theirs in ${listOf([...new Set(others)])}. Name that app with --package.`,
  };
}

export function unknownCustomer({ user, elsewhere }: Customer, nor = ''): Problem {
  return problem('not-found', `playbill knows no purchase of user ${quoted(user, 70)}${nor}.`, {
    details: elsewhere ? [elsewhere] : [],
    hint: 'Google cannot find a person by name or by e-mail address. playbill learns users from `verify --claim`, `consume-track --user` and `reconcile`, and the obfuscated account id of each purchase that it reads. Ask for the order id on their receipt.',
  });
}

/** Inspects a few purchases, each in the light of the others' links. */
export async function inspectTogether(
  session: Session,
  refs: readonly Ref[],
  history = false,
): Promise<Inspection[]> {
  const reader = new PurchaseReader();
  await reader.readAhead(session, refs, refs.length);
  const results = await collect(
    mapInOrder(refs, AT_ONCE, (ref) => inspect(session, ref, { history, reader })),
  );
  if (session.signal.aborted) throw interrupted();
  return results;
}

/** Newest first. Subscriptions that renew side by side each get a warning. */
export async function inspectCustomer(
  session: Session,
  { refs }: Customer,
  history = false,
): Promise<Inspection[]> {
  const results = await inspectTogether(session, refs, history);
  const renewing = renewingTogether(results.filter((result) => result.error === null));
  for (const found of renewing) found.warnings.unshift(doubleRenewalWarning(renewing, true));
  const began = (result: Inspection) =>
    result.error ? 0 : (result.startedAt ?? session.now()).getTime();
  return results.sort((a, b) => began(b) - began(a));
}

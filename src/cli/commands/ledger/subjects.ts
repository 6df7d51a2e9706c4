import { idsAbout } from '../../../ledger/tables/operations.js';
import { purchasesOfUser } from '../../../ledger/tables/user-purchases.js';
import { badInput, PlaybillError } from '../../../support/errors.js';
import type { Context } from '../../core/context.js';
import { distinctRefs, readPastes } from '../../input/refs.js';

/** The tokens and ids that a record must concern, or `undefined` for every record. */
export async function subjectsOf(
  context: Context,
  names: readonly string[],
  user: string | null,
): Promise<string[] | undefined> {
  const ledger = await (await context.session()).existingLedger();
  const tokensOf = async (id: string) =>
    ledger ? (await purchasesOfUser(ledger, id)).map(({ token }) => token) : [];
  if (user !== null) {
    if (names.length > 0) {
      throw badInput('Both a user and purchases are named.', 'Use one or the other.');
    }
    const tokens = await tokensOf(user);
    if (tokens.length > 0) return tokens;
    const { unknownCustomer } = await import('../../../operations/purchases/customer.js');
    throw PlaybillError.from(unknownCustomer({ user, refs: [], elsewhere: null }));
  }
  const [word, another] = names;
  if (word === undefined) return undefined;
  if (ledger && another === undefined) {
    const tokens = await tokensOf(word);
    // An external transaction may have the same id as a user, and then the word means it.
    if (tokens.length > 0 && (await idsAbout(ledger, [word])).length === 0) return tokens;
  }
  const refs = distinctRefs(await readPastes(context, [...names]));
  return refs.flatMap(({ token, orderId }) => [token ?? [], orderId ?? []].flat());
}

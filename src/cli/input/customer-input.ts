import { existsSync } from 'node:fs';
import {
  findCustomer,
  unknownCustomer,
  type Customer,
} from '../../operations/purchases/customer.js';
import type { Inspection } from '../../operations/purchases/inspect.js';
import { badInput, PlaybillError, problemOf } from '../../support/errors.js';
import { count, quoted } from '../../support/words.js';
import type { Context } from '../core/context.js';
import { distinctRefs, readPastes } from './refs.js';

const ONE_WORD = /^[^\s"'{}<>]{1,256}$/;
/** A name, an address or a hash, as opposed to a scrap of a URL or of code. */
const LIKE_AN_ID = /^([\p{L}\p{N}_.@+|:$#-]+|[\w+/]{20,}=*)$/u;
/** A token that was cut short is still a token. */
const START_OF_TOKEN = /^[a-z]{24}\./;

/**
 * The user that a lone word names, when it is no token, order id, file or sandbox name. A word that
 * could be a token of unusual form comes back without purchases, so that Google can be asked.
 */
export async function customerNamedBy(context: Context, word: string): Promise<Customer | null> {
  if (word === '-' || !ONE_WORD.test(word) || START_OF_TOKEN.test(word)) return null;
  if (existsSync(context.resolvePath(word))) return null;
  const refs = await readPastes(context, [word]).then(distinctRefs, problemOf);
  if (Array.isArray(refs) && refs.some(({ token }) => token !== word)) return null;
  const customer = await findCustomer(await context.session(), word);
  if (customer.refs.length > 0 || Array.isArray(refs)) return customer;
  // A wrong input that has a name, such as an access token, keeps its own message.
  const isUnnamed = /^No purchase token or order id|by e-mail address/.test(refs.message);
  throw PlaybillError.from(isUnnamed && LIKE_AN_ID.test(word) ? unknownCustomer(customer) : refs);
}

/** For a command that needs a purchase: which of a user's purchases is meant would be a guess. */
export async function refuseUser(context: Context, word: string): Promise<void> {
  // A ledger that is down must not stop a look-up.
  const customer = await findCustomer(await context.session(), word).catch(problemOf);
  if (!('refs' in customer) || customer.refs.length === 0) return;
  throw badInput(
    `${quoted(word, 70)} is a user with ${count(customer.refs.length, 'known purchase')}, and not a token or an order id.`,
    `To find the order id, run: ${context.suggest('inspect', '--user', word)}`,
  );
}

/** For a word that is neither a known user nor, as Google has now said, a token. */
export function asUnknownCustomer(result: Inspection, customer: Customer | null): Inspection {
  if (!customer || !result.error) return result;
  if (result.error.code !== 'not-found' || result.error.systemic) return result;
  const { message, details, hint } = unknownCustomer(customer, ', and Google knows no such token');
  const fromGoogle = { status: null, reason: null, googleMessage: null };
  return { ...result, error: { ...result.error, ...fromGoogle, message, details, hint } };
}

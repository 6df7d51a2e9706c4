import type {
  Link,
  Report,
  Transaction,
  TransactionType,
} from '../../billing/external/transaction.js';
import { PlaybillError, problemOf } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { refusal } from '../purchase/purchase-write.js';
import { findKnownTransaction, isMissingTransaction, readTransaction } from './get.js';

export type FirstPayment = Pick<
  Transaction,
  'id' | 'type' | 'renews' | 'programCode' | 'gross' | 'link'
>;

/** Holds a renewal to the first payment of its series, which gives it its type and its link. */
export async function joinSeries(
  session: Session,
  packageName: string,
  renewal: Report & { renews: string },
  known?: FirstPayment,
): Promise<{ type: TransactionType; link: Link | null; warnings: string[] }> {
  const { renews, type, link } = renewal;
  let first = known ?? (await findKnownTransaction(session, packageName, renews));
  try {
    first ??= (await readTransaction(session, packageName, renews)).transaction;
  } catch (error) {
    const found = problemOf(error);
    if (found.systemic) throw error;
    if (type) {
      const warning = `The first transaction could not be checked, so Google will decide. ${found.message}`;
      return { type, link, warnings: [warning] };
    }
    if (!isMissingTransaction(found)) throw error;
    throw new PlaybillError('not-found', `The series cannot be found. ${found.message}`, {
      ...found,
      hint: 'Check the id, or report the first payment first. With --type it is sent unchecked.',
    });
  }
  // Google has been seen to demand a content link's details on every payment of its series.
  const inherited = first.link?.program === 'external-content-link' ? first.link : null;
  return {
    type: typeInSeries(renewal, first),
    link: link ?? inherited,
    warnings: differencesFromFirst(renewal, first),
  };
}

export function typeInSeries({ type }: Report, first: FirstPayment): TransactionType {
  if (first.renews) {
    throw refusal(
      `${first.id} is itself a renewal. Its series began with ${first.renews}.`,
      `Every renewal names the first transaction: use --renews ${first.renews}.`,
    );
  }
  if (first.type === 'one-time') {
    throw refusal(
      `${first.id} is a one-time purchase, so nothing renews it.`,
      'Report a new purchase with its own token.',
    );
  }
  if (type && first.type && type !== first.type) {
    throw refusal(
      `The type of ${first.id} is ${first.type}, not ${type}.`,
      'Leave the type out. A change of plan starts a new series, with its own token.',
    );
  }
  const settled = first.type ?? type;
  if (settled) return settled;
  throw refusal(`Google does not say what type ${first.id} is.`, 'Add --type.');
}

function differencesFromFirst({ gross, programCode }: Report, first: FirstPayment): string[] {
  const warnings: string[] = [];
  if (gross.currency !== first.gross.currency) {
    warnings.push(`This is in ${gross.currency}, but ${first.id} was in ${first.gross.currency}.`);
  }
  if (first.programCode !== null && programCode === null) {
    warnings.push(`${first.id} had the programme code ${first.programCode}, and this has none.`);
  }
  return warnings;
}

import type { Ledger } from '../../ledger/ledger.js';
import { isPresumedLost } from '../../ledger/tables/operation-record.js';
import { attribution } from '../../writes/results.js';
import { writesInDoubt } from '../ledger/resolve.js';
import { attentionItem, type AttentionItem } from './item.js';

/** Writes that Google never showed. External transactions have items of their own. */
export async function lostWriteItems(
  ledger: Ledger,
  packageName: string,
): Promise<AttentionItem[]> {
  return (await writesInDoubt(ledger, packageName))
    .filter((record) => isPresumedLost(record) && !record.action.startsWith('external-'))
    .map((record) =>
      attentionItem({
        kind: 'lost-write',
        summary: `"${record.summary}" got no answer, and Google does not show it. ${attribution(record)} If it is still wanted, run the same command again.`,
        command: ['ledger', 'show', record.id],
        dismissId: record.id,
        token: record.token,
        orderId: record.orderId,
      }),
    );
}

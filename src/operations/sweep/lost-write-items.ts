import { loadAction } from '../../actions/registry.js';
import type { Ledger } from '../../ledger/ledger.js';
import { isPresumedLost, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { attribution } from '../../writes/results.js';
import { writesInDoubt } from '../ledger/resolve.js';
import { attentionItem, type AttentionItem } from './item.js';

/** Writes that Google never showed. External transactions have items of their own. */
export async function lostWriteItems(
  ledger: Ledger,
  packageName: string,
): Promise<AttentionItem[]> {
  const lost = (await writesInDoubt(ledger, packageName)).filter(
    (record) => isPresumedLost(record) && !record.action.startsWith('external-'),
  );
  return Promise.all(lost.map(lostWriteItem));
}

/** Whoever reads a sweep is seldom the one who typed the command. */
async function lostWriteItem(record: OperationRecord): Promise<AttentionItem> {
  const { id, action, summary, reason, token, orderId } = record;
  const args = (await loadAction(action))?.askAgain?.(record);
  return attentionItem({
    kind: 'lost-write',
    summary: `"${summary}" got no answer, and Google does not show it. ${attribution(record)} If it is still wanted, run its command again.`,
    command: args
      ? [action, ...args, ...(reason ? ['--reason', reason] : [])]
      : ['ledger', 'show', id],
    dismissId: id,
    token,
    orderId,
  });
}

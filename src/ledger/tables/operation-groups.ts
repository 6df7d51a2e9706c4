import type { Json } from '../../support/json.js';
import { packedGroup, unpack } from '../engine/packed.js';
import type { Ledger } from '../ledger.js';
import type { ActionName, OperationRecord, Status } from './operation-record.js';
import { filteredOperations, matchesReason, type OperationFilter } from './operations.js';

/** Records that are alike in all but their terms. */
export interface OperationGroup {
  action: ActionName;
  operator: string;
  status: Status;
  currency: string | null;
  test: boolean;
  records: Iterable<Pick<OperationRecord, 'intent' | 'expected'> & { micros: bigint | null }>;
}

const KEY = ['action', 'operator', 'status', 'currency', 'test'] as const;
const TERMS = ['micros', 'intent', 'expected', 'reason'];

/** Just enough of every matching record to add it up. It is one query, and so one moment's state. */
export async function groupOperations(
  ledger: Ledger,
  filter: OperationFilter,
  exceptActions: readonly ActionName[],
): Promise<OperationGroup[]> {
  const select = await filteredOperations(ledger, filter);
  const groups = await ledger.read((db) =>
    select(db)
      .$if(exceptActions.length > 0, (query) => query.where('action', 'not in', exceptActions))
      .select([...KEY, packedGroup(TERMS).as('terms')])
      .groupBy(KEY)
      .execute(),
  );
  return groups.map(({ terms, status, test, ...key }) => ({
    ...key,
    test: test === 1,
    status: status as Status,
    records: recordsIn(terms, filter),
  }));
}

function* recordsIn(terms: string, filter: OperationFilter): OperationGroup['records'] {
  const values = unpack(terms);
  for (let at = 0; at < values.length; at += TERMS.length) {
    if (!matchesReason(filter, values[at + 3] ?? null)) continue;
    const micros = values[at];
    yield {
      micros: micros ? BigInt(micros) : null,
      intent: values[at + 1] ?? '',
      expected: JSON.parse(values[at + 2] ?? 'null') as Json,
    };
  }
}

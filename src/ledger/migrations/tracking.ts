import type { CreateTableBuilder, Kysely } from 'kysely';

export interface TrackingTables {
  purchases: {
    token: string;
    scope: string;
    package_name: string;
    kind: string | null;
    state: string | null;
    product_ids: string;
    order_id: string | null;
    account_id: string | null;
    replaced_by: string | null;
    entitled: number;
    acknowledged: number;
    consumed: number;
    voided_whole: number;
    quantity: number;
    refunded_quantity: number;
    voided_quantity: number;
    delivered_quantity: number;
    taken_back_quantity: number;
    acknowledge_by: number | null;
    expires_at: number | null;
    read_at: number | null;
    asked_at: number | null;
    verdict: string | null;
    user_id: string | null;
    bound_at: number | null;
    reference: string | null;
    tracked_at: number | null;
    delivered_at: number | null;
    delivered_by: string | null;
    /** These three follow from the rest, and are stored so that an index can find them. */
    status: string | null;
    due_at: number | null;
    attention: number | null;
  };
  voids: {
    id: string;
    scope: string;
    package_name: string;
    token: string;
    order_id: string | null;
    reason: string | null;
    /** Added by a later migration. */
    source: string | null;
    quantity: number | null;
    voided_at: number | null;
    attention: number | null;
  };
  void_cursors: { scope: string; package_name: string; read_until: number };
  reviews: {
    order_id: string;
    scope: string;
    package_name: string;
    pending_refund_token: string;
    answer_by: number;
  };
  dismissals: {
    id: string;
    scope: string;
    operator: string;
    reason: string | null;
    dismissed_at: number;
  };
  notifications: {
    id: string;
    scope: string;
    /** The app whose listeners may process it. Empty when any may. */
    package_name: string;
    message_id: string;
    body: string;
    status: string;
    attempts: number;
    lease: string | null;
    error: string | null;
    received_at: number;
    processed_at: number | null;
    forwarded_at: number | null;
    /** By the database's clock: when its lease or its pause ends. `null` once it is finished. */
    due_at: number | null;
  };
}

/** Column names by type. A name that ends in "?" may be null. */
interface Columns {
  key: string;
  text: string;
  bigint: string;
}

const TABLES: Record<keyof TrackingTables, Columns> = {
  purchases: {
    key: 'token scope',
    text: `token scope package_name kind? state? product_ids order_id? account_id? replaced_by?
      verdict? user_id? reference? delivered_by? status?`,
    bigint: `entitled acknowledged consumed voided_whole quantity refunded_quantity voided_quantity
      delivered_quantity taken_back_quantity acknowledge_by? expires_at? read_at? asked_at?
      bound_at? tracked_at? delivered_at? due_at? attention?`,
  },
  voids: {
    key: 'id scope',
    text: 'id scope package_name token order_id? reason?',
    bigint: 'quantity? voided_at? attention?',
  },
  void_cursors: { key: 'scope package_name', text: 'scope package_name', bigint: 'read_until' },
  reviews: {
    key: 'order_id scope',
    text: 'order_id scope package_name pending_refund_token',
    bigint: 'answer_by',
  },
  dismissals: { key: 'id scope', text: 'id scope operator reason?', bigint: 'dismissed_at' },
  notifications: {
    key: 'id scope',
    text: 'id scope package_name message_id body status lease? error?',
    bigint: 'attempts received_at processed_at? forwarded_at? due_at?',
  },
};

/** Where `by` may be null, its index leaves those rows out. They are nearly all of them. */
const INDEXES: [table: keyof TrackingTables, by: string, columns: string][] = [
  ['purchases', 'due_at', 'scope package_name due_at'],
  ['purchases', 'attention', 'scope package_name attention'],
  ['purchases', 'status', 'scope status tracked_at token'],
  ['purchases', 'tracked_at', 'scope tracked_at token'],
  ['purchases', 'user_id', 'scope user_id tracked_at token'],
  ['voids', 'attention', 'scope package_name attention'],
  ['reviews', 'answer_by', 'scope answer_by'],
  ['notifications', 'due_at', 'scope due_at'],
  ['notifications', 'received_at', 'scope received_at id'],
];

export async function createTrackingTables(db: Kysely<unknown>): Promise<void> {
  const names = (list: string) => list.split(/\s+/);
  for (const [name, columns] of Object.entries(TABLES)) {
    let table: CreateTableBuilder<string, string> = db.schema.createTable(name);
    for (const type of ['text', 'bigint'] as const) {
      for (const column of names(columns[type])) {
        table = column.endsWith('?')
          ? table.addColumn(column.slice(0, -1), type)
          : table.addColumn(column, type, (definition) => definition.notNull());
      }
    }
    await table.addPrimaryKeyConstraint(`${name}_key`, names(columns.key)).execute();
  }
  for (const [table, by, columns] of INDEXES) {
    const index = db.schema.createIndex(`${table}_by_${by}`).on(table).columns(names(columns));
    const optional = names(`${TABLES[table].text} ${TABLES[table].bigint}`).includes(`${by}?`);
    await (optional ? index.where(by, 'is not', null) : index).execute();
  }
}

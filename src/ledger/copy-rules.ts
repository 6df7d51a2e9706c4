import type { Tables } from './migrations/index.js';

export type Row = Record<string, string | number | null>;

export interface CopyRule {
  key: string[];
  /** The order in which to read, if not by key. It too must be unique. */
  order?: string[];
  /** Measures of how advanced a row is, compared in order. Of two versions, the higher is kept. */
  progress(row: Row): unknown[];
  /** Written once and never cleared, so they are kept from whichever version has them. */
  permanent?: string[];
}

/** For every table, how to merge it into a ledger that may have some of its rows. */
export const COPY_RULES: Record<keyof Tables, CopyRule> = {
  operations: {
    key: ['id'],
    order: ['lock_key', 'scope', 'package_name', 'turn'],
    progress: ({ status, settled_at, tries }) => [
      String(status).endsWith('done'),
      tries,
      settled_at !== null,
      status !== 'sending',
    ],
  },
  quota_slots: { key: ['scope', 'bucket'], progress: () => [] },
  external_snapshots: { key: ['scope', 'package_name', 'transaction_id'], progress: () => [] },
  purchases: {
    key: ['token', 'scope'],
    progress: (row) => [
      row.delivered_at !== null,
      row.taken_back_quantity,
      row.tracked_at !== null,
      row.verdict === 'passed',
      row.voided_whole,
      row.voided_quantity,
      row.read_at,
      row.asked_at,
    ],
    permanent: ['user_id', 'bound_at', 'reference', 'replaced_by'],
  },
  voids: {
    key: ['id', 'scope'],
    progress: (row) => [row.attention === null],
    permanent: ['source'],
  },
  void_cursors: { key: ['scope', 'package_name'], progress: (row) => [row.read_until] },
  reviews: { key: ['order_id', 'scope'], progress: (row) => [row.answer_by] },
  dismissals: { key: ['id', 'scope'], progress: () => [] },
  notifications: {
    key: ['id', 'scope'],
    progress: (row) => [row.due_at === null, row.forwarded_at, row.processed_at, row.attempts],
  },
  user_purchases: { key: ['user_id', 'scope', 'token'], progress: () => [] },
  standing_answers: { key: ['scope', 'package_name'], progress: (row) => [row.set_at] },
};

/** The row to store where the destination has `theirs`, or `null` to leave that as it is. */
export function merge(rule: CopyRule, ours: Row, theirs: Row): Row | null {
  const theirProgress = rule.progress(theirs);
  const lead = rule
    .progress(ours)
    .map((measure, index) => Number(measure) - Number(theirProgress[index]))
    .find((difference) => difference !== 0);
  const merged = { ...((lead ?? 0) > 0 ? ours : theirs) };
  for (const column of rule.permanent ?? [])
    merged[column] = theirs[column] ?? ours[column] ?? null;
  for (const column of rule.order ?? []) merged[column] = theirs[column] ?? null;
  return Object.keys(merged).some((column) => merged[column] !== theirs[column]) ? merged : null;
}

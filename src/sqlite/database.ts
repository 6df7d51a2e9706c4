/** The part of libsql's interface that playbill uses. */
export interface Database {
  readonly open: boolean;
  readonly inTransaction: boolean;
  exec(sql: string): unknown;
  prepare(sql: string): Statement;
  close(): unknown;
}

export interface Statement {
  columns(): unknown[];
  /** Makes each row an array. */
  raw(): Statement;
  get(values: readonly unknown[]): unknown;
  all(values: readonly unknown[]): unknown[];
  run(values: readonly unknown[]): { changes: number | bigint };
}

export type Binding = new (file: string) => Database;

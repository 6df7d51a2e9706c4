import { sql, type RawBuilder } from 'kysely';

// SQLite's binding is slow for each value that it hands over, whatever the size. So a long read
// joins many values into one text. The marks are random, so that no stored text can hold them.
const MARK = `\u001f${Math.random().toString(36).slice(2, 8)}`;
const BETWEEN = `${MARK},`;
const NULL = `${MARK}-`;

/** The columns of a row as one text. */
export function packed(columns: readonly string[]): RawBuilder<string> {
  // The binding ends a text at a NUL. `substr` ends the one value there, and saves those after it.
  const values = columns.map(
    (name) => sql`coalesce(substr(cast(${sql.ref(name)} as text), 1), ${sql.lit(NULL)})`,
  );
  return sql<string>`concat(${sql.join(values, sql`, ${sql.lit(BETWEEN)}, `)})`;
}

/** The columns of every row in a group as one text, row after row. */
export function packedGroup(columns: readonly string[]): RawBuilder<string> {
  return sql<string>`string_agg(${packed(columns)}, ${sql.lit(BETWEEN)})`;
}

export function unpack(text: string): (string | null)[] {
  return text.split(BETWEEN).map((value) => (value === NULL ? null : value));
}

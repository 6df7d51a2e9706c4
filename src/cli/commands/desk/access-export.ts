import { Readable } from 'node:stream';
import { problemOf } from '../../../support/errors.js';
import type { Context } from '../../core/context.js';

const TABLE_FILE = /^(['"]?)(.+\.(?:csv|tsv|txt|xlsx|jsonl?|zip|gz))\1$/i;

/** What `reconcile` would read, if the text is a table with an access column, or names one. */
export async function accessExportIn(
  context: Context,
  text: string,
): Promise<{ file: string; stdin?: Readable } | null> {
  const file = TABLE_FILE.exec(text)?.[2];
  // A receipt's JSON is no export, whatever its keys.
  if (!file && !/^[^\n{[]*(access|entitled).*\n/i.test(text)) return null;
  const [{ isAccessName }, { refTableShape }, { openTable }] = await Promise.all([
    import('../../../intake/access-table.js'),
    import('../../../intake/ref-table.js'),
    import('../../../intake/table/table.js'),
  ]);
  const rows = () => Readable.from([Buffer.from(`${text}\n`)]);
  try {
    const table = await openTable(file ? context.resolvePath(file) : rows(), {
      ...refTableShape(undefined),
      name: file ?? 'the paste',
      signal: context.host.signal,
    });
    table.close();
    if (!table.header.some(isAccessName)) return null;
    return file ? { file } : { file: '-', stdin: rows() };
  } catch (error) {
    // It is then read as any other paste, which says what is wrong with it.
    if (problemOf(error).code === 'interrupted') throw error;
    return null;
  }
}

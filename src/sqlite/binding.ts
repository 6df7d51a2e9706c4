/* eslint-disable @typescript-eslint/no-require-imports -- A failed import could not be caught. */
import type { Binding } from './database.js';
import { nodeBinding, type NodeSqlite } from './node-binding.js';

/** Neither libsql's native code nor Node's own SQLite can be had on this machine. */
export class NoSqlite extends Error {
  readonly fix =
    'Use Node 22.16 or later, which has SQLite built in. Or install playbill again with its optional dependencies; on Windows they need the Visual C++ runtime.';
}

let found: Binding | NoSqlite | undefined;

/** libsql where its native code loads, and otherwise Node's own SQLite. Both use the same files. */
export function sqliteBinding(): Binding {
  found ??= findBinding();
  if (found instanceof NoSqlite) throw found;
  return found;
}

function findBinding(): Binding | NoSqlite {
  try {
    return require('libsql') as Binding;
  } catch (error) {
    try {
      return nodeBinding(require('node:sqlite') as NodeSqlite);
    } catch {
      const [why] = (error as Error).message.split('\n');
      return new NoSqlite(`SQLite does not load on this machine (${why?.replace(/\.$/, '')})`);
    }
  }
}

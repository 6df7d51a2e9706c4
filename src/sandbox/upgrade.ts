import type { Database } from '../sqlite/database.js';
import { EXAMPLE_MARKETS } from './example-app.js';

/** In format 1 the only app was the example, where the region told the currency. */
function withCurrency(kind: string, body: string): string {
  if (kind !== 'purchase' && kind !== 'order') return body;
  const document = JSON.parse(body) as { region: string; currency?: string };
  document.currency ??= EXAMPLE_MARKETS.find(({ region }) => region === document.region)?.currency;
  return JSON.stringify(document);
}

/** A lagging read is answered from copies of documents, which the state holds. */
function withUpgradedLags(body: string): string {
  const state = JSON.parse(body) as { lags: { before: Record<string, string | null> }[] };
  for (const { before } of state.lags) {
    for (const [key, copy] of Object.entries(before)) {
      before[key] = copy && withCurrency(key.slice(0, key.indexOf('/')), copy);
    }
  }
  return JSON.stringify(state);
}

/** Running it twice does no harm, so two processes may open an old file at once. */
export function upgradeFromFormat1(database: Database): void {
  const rows = database.prepare('SELECT rowid, kind, body FROM documents').raw().all([]);
  const update = database.prepare('UPDATE documents SET body = ? WHERE rowid = ?');
  for (const [rowid, kind, body] of rows as [number, string, string][]) {
    update.run([kind === 'state' ? withUpgradedLags(body) : withCurrency(kind, body), rowid]);
  }
}

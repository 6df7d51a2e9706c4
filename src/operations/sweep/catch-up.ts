import { saysUnknownId } from '../../actions/purchase/lookup.js';
import {
  changeKnown,
  observePurchase,
  recordObservation,
} from '../../actions/purchase/tracking.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { moveVoidCursor, recordVoid, voidCursor } from '../../ledger/tables/voids.js';
import { BULK_RUN } from '../../play/http/retry.js';
import { mapInOrder } from '../../support/concurrency.js';
import { problemOf, type Problem } from '../../support/errors.js';
import { between, DAY, formatTime, HOUR, later } from '../../support/time/time.js';
import { count } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import { earliestVoidedStart, listVoided } from '../purchases/voided.js';

/** Each run reads back this far, for clocks that differ and voids that Google lists late. */
const OVERLAP = 6 * HOUR;
/** A token that Google no longer finds counts as gone only this long after its last good read. */
const GONE_AFTER = 7 * DAY;
const AT_ONCE = 16;
const FAILURES_IN_AN_OUTAGE = AT_ONCE;

export interface VoidImport {
  count: number;
  /** The purchases among them that had been read before. */
  known: KnownPurchase[];
  warnings: string[];
  /** Why they could not be taken in. */
  problems: Problem[];
}

export const NO_VOIDS: VoidImport = { count: 0, known: [], warnings: [], problems: [] };

/** Takes in the voided purchases from where the last run stopped. */
export async function importVoids(session: Session, packageName: string): Promise<VoidImport> {
  try {
    return await recordNewVoids(session, packageName);
  } catch (error) {
    const cause = problemOf(error);
    if (cause.code === 'interrupted') throw error;
    const message = `Voided purchases were not taken in. Refunds may have been missed. ${cause.message}`;
    return { ...NO_VOIDS, problems: [{ ...cause, message }] };
  }
}

async function recordNewVoids(session: Session, packageName: string): Promise<VoidImport> {
  const ledger = await session.ledger();
  const cursor = await voidCursor(ledger, packageName);
  const startedAt = session.clock.now();
  const rows = listVoided(session, packageName, {
    since: cursor ? later(cursor, -OVERLAP) : undefined,
  });
  const known = new Map<string, KnownPurchase>();
  let total = 0;
  let unacknowledged = 0;
  const recorded = mapInOrder(rows, 200, async ({ token, ...row }) => ({
    reason: row.reason,
    purchase: token === null ? null : await recordVoid(ledger, { ...row, token }),
  }));
  for await (const { reason, purchase } of recorded) {
    if (!purchase) continue;
    total++;
    if (reason === 'unacknowledged-purchase') unacknowledged++;
    if (purchase.readAt) known.set(purchase.token, purchase);
  }
  // Counted back from now, as a sandbox tells its own time only with a reply.
  const askedAt = later(session.now(), Math.floor(startedAt - session.clock.now()));
  await moveVoidCursor(ledger, packageName, askedAt);
  const earliest = earliestVoidedStart(askedAt);
  const warnings = [
    cursor !== null &&
      cursor < earliest &&
      `Google keeps voided purchases for 30 days, so those from ${formatTime(cursor)} to ${formatTime(earliest)} were missed. To find refunded consumables among them, run: playbill consume-track sync --all`,
    unacknowledged > 0 &&
      `Google refunded ${count(unacknowledged, 'purchase')} that nobody acknowledged in time. See which: playbill voided`,
  ].filter((warning) => warning !== false);
  return { count: total, known: [...known.values()], warnings, problems: [] };
}

export interface Reread {
  known: KnownPurchase;
  /** Why `known` is only what the ledger had. */
  error: Problem | null;
}

/** Reads purchases again and records them. In an outage it stops asking, and fails the rest. */
export function readAgain(
  session: Session,
  purchases: Iterable<KnownPurchase> | AsyncIterable<KnownPurchase>,
  dryRun: boolean,
): AsyncGenerator<Reread> {
  const forBulk = { ...session, play: session.play.with({ retryBudget: BULK_RUN }) };
  let outage: Problem | null = null;
  let failuresInARow = 0;
  return mapInOrder(purchases, AT_ONCE, async (known): Promise<Reread> => {
    if (outage) return { known, error: outage };
    try {
      const fresh = await readOne(forBulk, known, dryRun);
      failuresInARow = 0;
      return { known: fresh, error: null };
    } catch (error) {
      const found = problemOf(error);
      if (found.code === 'interrupted') throw error;
      const down = !saysUnknownId(found) && ++failuresInARow >= FAILURES_IN_AN_OUTAGE;
      if (found.systemic || down) outage = found;
      return { known, error: found };
    }
  });
}

async function readOne(session: Session, known: KnownPurchase, dryRun: boolean) {
  const { packageName, token, kind, readAt } = known;
  try {
    const observation = await observePurchase(session, { packageName, token, kindHint: kind });
    return (await recordObservation(session, observation, dryRun)).after;
  } catch (error) {
    const found = problemOf(error);
    const longUnknown =
      saysUnknownId(found) && between(readAt ?? new Date(0), session.now()) > GONE_AFTER;
    if (found.code !== 'gone' && !longUnknown) throw error;
    const drop = (stored: KnownPurchase): KnownPurchase => ({
      ...stored,
      state: 'gone',
      entitled: false,
    });
    return (await changeKnown(session, known, drop, dryRun)).after;
  }
}

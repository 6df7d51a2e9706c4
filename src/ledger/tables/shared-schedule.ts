import { sql } from 'kysely';
import type { Ledger } from '../ledger.js';

/** Slots are booked this much at a time, so that a fast run does not ask for each one. */
const BLOCK_MS = 100;
/** No queue is this many blocks long. Such a booking was made before the clock was set back. */
const LONGEST_QUEUE = 200;

/** Request slots booked in the ledger, so that all who share it share one quota. */
export function sharedSchedule(ledger: Ledger, localNow: () => number) {
  const blocks = new Map<string, Promise<{ next: number; end: number }>>();

  async function bookBlock(bucket: string, length: number) {
    const micros = Math.ceil(length * 1000);
    const now = sql<number>`(${ledger.now()} * 1000)`;
    const horizon = LONGEST_QUEUE * Math.max(micros, BLOCK_MS * 1000);
    const held = sql.ref<number>('quota_slots.booked_until');
    const { until, at } = await ledger.write((db) =>
      db
        .insertInto('quota_slots')
        .values({ scope: ledger.scope, bucket, booked_until: sql`${now} + ${micros}` })
        .onConflict((conflict) =>
          conflict.columns(['scope', 'bucket']).doUpdateSet({
            booked_until: sql`(case when ${held} - ${now} between 0 and ${horizon} then ${held} else ${now} end) + ${micros}`,
          }),
        )
        .returning(['booked_until as until', now.as('at')])
        .executeTakeFirstOrThrow(),
    );
    const end = localNow() + (until - at) / 1000;
    return { next: end - length, end };
  }

  return {
    async book(bucket: string, interval: number): Promise<number> {
      const previous = blocks.get(bucket)?.catch(() => null);
      let start = 0;
      const booking = (async () => {
        let block = await previous;
        if (
          !block ||
          block.next + interval > block.end + 1e-3 ||
          block.end < localNow() - BLOCK_MS
        ) {
          block = await bookBlock(bucket, interval * Math.max(1, Math.floor(BLOCK_MS / interval)));
        }
        start = block.next;
        return { next: start + interval, end: block.end };
      })();
      blocks.set(bucket, booking);
      await booking;
      return start - localNow();
    },
  };
}

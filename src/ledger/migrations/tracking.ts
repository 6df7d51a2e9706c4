import type { Kysely } from 'kysely';

// PLACEHOLDER for its owner to fill in.
export interface TrackingTables {}

export async function createTrackingTables(db: Kysely<unknown>): Promise<void> {}

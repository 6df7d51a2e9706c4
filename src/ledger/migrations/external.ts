import type { Kysely } from 'kysely';

// PLACEHOLDER for its owner to fill in.
export interface ExternalTables {}

export async function createExternalTables(db: Kysely<unknown>): Promise<void> {}

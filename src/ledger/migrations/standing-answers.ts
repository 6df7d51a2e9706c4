import type { Kysely } from 'kysely';

export interface StandingAnswerTables {
  standing_answers: {
    scope: string;
    package_name: string;
    /** `null` once it is turned off. The row stays, so that a copy cannot turn it on again. */
    preference: string | null;
    sample_provided: number;
    lead_time: number;
    operator: string;
    reason: string | null;
    set_at: number;
  };
}

export async function createStandingAnswers(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('standing_answers')
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('package_name', 'text', (c) => c.notNull())
    .addColumn('preference', 'text')
    .addColumn('sample_provided', 'bigint', (c) => c.notNull())
    .addColumn('lead_time', 'bigint', (c) => c.notNull())
    .addColumn('operator', 'text', (c) => c.notNull())
    .addColumn('reason', 'text')
    .addColumn('set_at', 'bigint', (c) => c.notNull())
    .addPrimaryKeyConstraint('standing_answers_key', ['scope', 'package_name'])
    .execute();
}

import { PREFERENCES, type ReviewAnswer } from '../../billing/purchase/review.js';
import type { Ledger } from '../ledger.js';

/**
 * What a team has agreed to tell Google about a chargeback that nobody answers.
 * @schema standing-answer
 */
export interface StandingAnswer {
  packageName: string;
  /** Null when there is no standing answer. */
  preference: ReviewAnswer['preference'] | null;
  sampleProvided: boolean;
  /** It is sent this many minutes before the deadline. */
  minutesBefore: number;
  /** Who last set it or turned it off. */
  operator: string | null;
  reason: string | null;
  setAt: Date | null;
}

export type ActiveAnswer = StandingAnswer & { preference: ReviewAnswer['preference'] };

export function isActive(answer: StandingAnswer): answer is ActiveAnswer {
  return answer.preference !== null;
}

/** Of one app, or with `null` of all. */
export async function standingAnswers(
  ledger: Ledger,
  packageName: string | null,
): Promise<StandingAnswer[]> {
  const rows = await ledger.read((db) =>
    db.selectFrom('standing_answers').selectAll().where('scope', '=', ledger.scope).execute(),
  );
  return rows
    .filter((row) => row.package_name === (packageName ?? row.package_name))
    .map((row) => ({
      packageName: row.package_name,
      preference: PREFERENCES.find((known) => known === row.preference) ?? null,
      sampleProvided: row.sample_provided === 1,
      minutesBefore: row.lead_time / 60_000,
      operator: row.operator,
      reason: row.reason,
      setAt: new Date(row.set_at),
    }));
}

export async function storeStandingAnswer(
  ledger: Ledger,
  answer: StandingAnswer & { operator: string; setAt: Date },
): Promise<void> {
  const terms = {
    preference: answer.preference,
    sample_provided: Number(answer.sampleProvided),
    lead_time: answer.minutesBefore * 60_000,
    operator: answer.operator,
    reason: answer.reason,
    set_at: answer.setAt.getTime(),
  };
  await ledger.write((db) =>
    db
      .insertInto('standing_answers')
      .values({ scope: ledger.scope, package_name: answer.packageName, ...terms })
      .onConflict((conflict) => conflict.columns(['scope', 'package_name']).doUpdateSet(terms))
      .execute(),
  );
}

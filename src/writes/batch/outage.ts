import { problem, type Problem } from '../../support/errors.js';

/** So many rows in a row without an answer mean that Google is down, and not just a row. */
const ROWS_IN_AN_OUTAGE = 6;

export const OUTAGE = problem(
  'unreachable',
  `Google gave no answer for ${ROWS_IN_AN_OUTAGE} rows in a row.`,
  { hint: "Check the network and Google's status page." },
);

/** The least that a row's result holds. */
export interface TaskResult {
  error: Problem | null;
  /** `null` for a write that was not sent. */
  request?: unknown;
}

/** Tells an outage from a few rows that fail. */
export class OutageWatch {
  private unanswered = 0;

  get isDown(): boolean {
    return this.unanswered >= ROWS_IN_AN_OUTAGE;
  }

  add({ error, request }: TaskResult): void {
    // An unknown outcome left by an earlier run does not show whether Google is up now.
    if (error?.code === 'unknown-outcome' && request === null) return;
    const noAnswer = error?.code === 'unreachable' || error?.code === 'unknown-outcome';
    this.unanswered = noAnswer ? this.unanswered + 1 : 0;
  }
}

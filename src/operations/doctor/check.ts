import { problemOf, type Problem } from '../../support/errors.js';

export type CheckName =
  'key' | 'clock' | 'sign-in' | 'api' | 'package' | 'permission' | 'ledger' | TrialCheckName;

/** The checks of `--test-purchase`. */
type TrialCheckName =
  | 'acknowledge'
  | 'defer'
  | 'cancel'
  | 'revoke'
  | 'consume'
  | 'refund'
  | 'manage-orders'
  | 'replies';

/**
 * One check of the set-up.
 * @schema doctor-check
 */
export interface Check {
  check: CheckName;
  /** `skipped` when it does not apply, or when another failure hides the answer. */
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  message: string;
  /** For a warning or a failure. */
  fix: string | null;
  /** Set exactly when the check failed. */
  error: Problem | null;
  /** For a write of --test-purchase: a read showed it at most this long after Google answered. */
  shownAfterMs?: number;
}

export function passed(check: CheckName, message: string): Check {
  return { check, status: 'ok', message, fix: null, error: null };
}

export function warned(check: CheckName, message: string, fix: string): Check {
  return { check, status: 'warning', message, fix, error: null };
}

export function failed(check: CheckName, error: Problem): Check {
  return { check, status: 'failed', message: error.message, fix: error.hint, error };
}

export function skipped(checks: CheckName[], message: string): Check[] {
  return checks.map((check) => ({ check, status: 'skipped', message, fix: null, error: null }));
}

/** What went wrong, or `null`. Bugs and interrupts are thrown on. */
export async function problemWith(action: () => unknown): Promise<Problem | null> {
  try {
    await action();
    return null;
  } catch (error) {
    const found = problemOf(error);
    if (found.code === 'interrupted') throw error;
    return found;
  }
}

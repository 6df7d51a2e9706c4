export const EXIT = {
  ok: 0,
  bug: 1,
  usage: 2,
  permission: 3,
  notFound: 4,
  refused: 5,
  unreachable: 6,
  unknownOutcome: 7,
  checkFailed: 8,
  someFailed: 9,
  interrupted: 130,
} as const;

export const EXIT_BY_ERROR_CODE = {
  internal: EXIT.bug,
  'bad-input': EXIT.usage,
  'confirmation-required': EXIT.usage,
  credentials: EXIT.permission,
  permission: EXIT.permission,
  'not-found': EXIT.notFound,
  gone: EXIT.notFound,
  /** By one of playbill's checks. */
  refused: EXIT.refused,
  /** By the operator, at the prompt. */
  declined: EXIT.refused,
  /** By Google. */
  rejected: EXIT.refused,
  conflict: EXIT.refused,
  'in-progress': EXIT.refused,
  unreachable: EXIT.unreachable,
  quota: EXIT.unreachable,
  'unknown-outcome': EXIT.unknownOutcome,
  'check-failed': EXIT.checkFailed,
  interrupted: EXIT.interrupted,
} as const;

export type ErrorCode = keyof typeof EXIT_BY_ERROR_CODE;

/**
 * An error as plain data: the ERROR shape of the JSON output.
 * @schema common#error
 */
export interface Problem {
  code: ErrorCode;
  /** The cause. */
  message: string;
  /** The fix. */
  hint: string | null;
  /** Google's HTTP status, when Google gave the error. */
  status: number | null;
  /** Google's own name for the error, or ledger-unavailable. */
  reason: string | null;
  googleMessage: string | null;
  /** Further lines, such as one for each bad row of a file. */
  details: string[];
  /** The cause lies in the set-up, so it would hit any other purchase too. */
  systemic: boolean;
}

/** The one `reason` that is playbill's own word and not Google's. */
export const LEDGER_UNAVAILABLE = 'ledger-unavailable';

/** Google's own words for a problem, or `null` if it did not come from Google. */
export function googleSaid({ status, reason, googleMessage }: Problem): string | null {
  const name = reason !== LEDGER_UNAVAILABLE && [status, reason].filter(Boolean).join(' ');
  return name ? `Google: ${name}. ${googleMessage ?? ''}`.trim() : null;
}

type ProblemOptions = Partial<Omit<Problem, 'code' | 'message'>>;

export function problem(
  code: ErrorCode,
  message: string,
  particulars: ProblemOptions = {},
): Problem {
  return {
    code,
    message,
    hint: particulars.hint ?? null,
    status: particulars.status ?? null,
    reason: particulars.reason ?? null,
    googleMessage: particulars.googleMessage ?? null,
    details: particulars.details ?? [],
    systemic: particulars.systemic ?? (code === 'credentials' || code === 'permission'),
  };
}

/** An expected failure. The message names the cause and the hint the fix, each on one line. */
export class PlaybillError extends Error {
  readonly problem: Problem;

  constructor(code: ErrorCode, message: string, particulars: ProblemOptions = {}) {
    super(message);
    this.problem = problem(code, message, particulars);
  }

  static from(found: Problem): PlaybillError {
    return new PlaybillError(found.code, found.message, found);
  }

  get code(): ErrorCode {
    return this.problem.code;
  }
}

/**
 * The ledger may or may not have recorded a change. For most changes that is an outage like any
 * other, because they are safe to repeat: after a claim in doubt, nothing is sent.
 */
export class CommitInDoubt extends PlaybillError {
  constructor(message: string) {
    const hint = 'When the ledger is back, run the same command again.';
    super('unreachable', message, { hint, reason: LEDGER_UNAVAILABLE, systemic: true });
  }
}

/** For a command whose very purpose is the record: a commit in doubt is its unknown outcome. */
export function asUnknownOutcome(error: unknown, hint?: string): unknown {
  if (!(error instanceof CommitInDoubt)) return error;
  const { problem: found } = error;
  return PlaybillError.from({ ...found, code: 'unknown-outcome', hint: hint ?? found.hint });
}

export function badInput(message: string, hint: string, details?: string[]): PlaybillError {
  return new PlaybillError('bad-input', message, { hint, details });
}

export function interrupted(hint?: string): PlaybillError {
  return new PlaybillError('interrupted', 'Interrupted.', { hint, systemic: true });
}

/** The problem behind an expected failure. Anything else is a bug, and is thrown on. */
export function problemOf(error: unknown): Problem {
  if (error instanceof PlaybillError) return error.problem;
  throw error;
}

/** Throws a problem that means the command could not start: no app named, or no usable key. */
export function throwIfNotSetUp(found: Problem | null): void {
  const local = found?.systemic && found.status === null;
  if (local && (found.code === 'bad-input' || found.code === 'credentials')) {
    throw PlaybillError.from(found);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and database drivers put on their errors, such as ENOENT. */
export function systemCodeOf(error: unknown): string | null {
  return error instanceof Error && 'code' in error && typeof error.code === 'string'
    ? error.code
    : null;
}

/** Folds the rows of a command into its one exit code. */
export class ExitTally {
  private readonly seen = new Set<number>();

  add(error: Pick<Problem, 'code'> | null): void {
    this.seen.add(error ? EXIT_BY_ERROR_CODE[error.code] : EXIT.ok);
  }

  get exitCode(): number {
    if (this.seen.has(EXIT.unknownOutcome)) return EXIT.unknownOutcome;
    if (this.seen.has(EXIT.interrupted)) return EXIT.interrupted;
    const [only = EXIT.ok] = this.seen;
    return this.seen.size > 1 ? EXIT.someFailed : only;
  }
}

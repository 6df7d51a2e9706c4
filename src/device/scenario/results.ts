import { EXIT, EXIT_BY_ERROR_CODE, type ErrorCode, type Problem } from '../../support/errors.js';
import type { Json } from '../../support/json.js';
import type { FromDevice } from '../device.js';
import { changesAnything, type Scenario } from './scenario.js';

export type Status = 'planned' | 'passed' | 'failed' | 'skipped';

export interface StepResult {
  step: string;
  status: Status;
  summary: string | null;
  durationMs: number;
  /**
   * What its expectations and later steps see.
   * @narrow { "type": ["object", "null"] }
   */
  result: Json;
  error: Problem | null;
}

/** What became of one thing that a scenario made. */
export interface CleanUp {
  /** A token or an external transaction id. */
  target: string;
  /** `undone` by this clean-up; `gone` already; or `left` standing, as the summary explains. */
  outcome: 'undone' | 'gone' | 'left';
  summary: string;
  operationId: string | null;
  error: Problem | null;
}

/**
 * A scenario and how it went. With --list, its status is planned.
 * @schema device-scenario
 */
export interface ScenarioResult extends Omit<Scenario, 'steps'>, FromDevice {
  /** It buys or writes. */
  changes: boolean;
  status: Status;
  durationMs: number;
  steps: StepResult[];
  cleanUp: CleanUp[];
  /** A path, after a failure. */
  screenshot: string | null;
  /** The path of what uiautomator saw, after a failure. */
  windowDump: string | null;
  log: string | null;
  error: Problem | null;
}

/** A result in which no step has run. */
export function blankResult(scenario: Scenario, status: Status): ScenarioResult {
  const blank = { status, summary: null, durationMs: 0, result: null, error: null };
  return {
    ...scenario,
    changes: changesAnything(scenario),
    status,
    durationMs: 0,
    steps: scenario.steps.map((step) => ({ step: step.name, ...blank })),
    cleanUp: [],
    screenshot: null,
    windowDump: null,
    log: null,
    error: null,
  };
}

const NO_VERDICT: ErrorCode[] = [
  'unknown-outcome',
  'interrupted',
  'unreachable',
  'quota',
  'credentials',
  'permission',
];

/** The check could not be made, which differs from a check that failed. */
export function gaveNoVerdict({ code }: Problem): boolean {
  return NO_VERDICT.includes(code);
}

export function exitCodeOf(results: readonly ScenarioResult[]): number {
  const codes = results
    .flatMap(({ error, cleanUp }) => [error, ...cleanUp.map((each) => each.error)])
    .filter((error) => error !== null)
    .map((error) => (gaveNoVerdict(error) ? EXIT_BY_ERROR_CODE[error.code] : EXIT.checkFailed));
  const ranked = [EXIT.unknownOutcome, EXIT.interrupted, EXIT.checkFailed];
  return ranked.find((code) => codes.includes(code)) ?? codes[0] ?? EXIT.ok;
}

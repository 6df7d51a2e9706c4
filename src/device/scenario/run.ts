import { randomBytes } from 'node:crypto';
import { toJson } from '../../billing/to-json.js';
import { describeIssue } from '../../intake/yaml-document.js';
import {
  interrupted,
  PlaybillError,
  problem,
  problemOf,
  type Problem,
} from '../../support/errors.js';
import type { Json } from '../../support/json.js';
import { lazy } from '../../support/lazy.js';
import { SECOND } from '../../support/time/time.js';
import { WriteDriver } from '../../writes/batch/driver.js';
import type { Approver } from '../../writes/consent.js';
import type { Session } from '../../writes/session.js';
import type { Companion, CompanionSettings } from '../companion/companion.js';
import { requireOk } from '../companion/failures.js';
import { cleanUp } from './clean-up.js';
import { Evidence } from './evidence.js';
import { unmetExpectations } from './expectations.js';
import { blankResult, type ScenarioResult, type StepResult } from './results.js';
import { RUN_ID, type Scenario, type Step } from './scenario.js';
import type { StepContext, StepOutput } from './step.js';
import { substitute, valueAt } from './values.js';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5 * SECOND;

export interface SmokeOptions {
  device: CompanionSettings;
  startCompanion: () => Promise<Companion>;
  session: Session;
  manual: boolean;
  approver: Approver;
  evidenceFolder: string;
  note: (text: string) => void;
  onStep: (scenario: Scenario, step: Step | null) => void;
}

/** Runs each scenario and cleans up after it. A failure that would hit the rest too skips them. */
export async function* runScenarios(
  run: SmokeOptions,
  scenarios: readonly Scenario[],
): AsyncGenerator<ScenarioResult> {
  let companion: Companion | undefined;
  const start = async () => (companion ??= await run.startCompanion());
  let stopped = false;
  try {
    for (const [index, scenario] of scenarios.entries()) {
      const repeated = scenarios.findIndex(({ name }) => name === scenario.name) < index;
      const evidenceName = repeated ? `${scenario.name}-${index + 1}` : scenario.name;
      const evidence = new Evidence(
        run.device.phone.uninterruptible,
        run.evidenceFolder,
        evidenceName,
        run.note,
      );

      const result: ScenarioResult = stopped
        ? blankResult(scenario, 'skipped')
        : await runScenario(run, scenario, start, evidence);
      stopped ||= [result, ...result.cleanUp].some(({ error }) => error?.systemic);
      yield result;
    }
  } finally {
    await companion?.close();
  }
}

async function runScenario(
  run: SmokeOptions,
  scenario: Scenario,
  start: () => Promise<Companion>,
  evidence: Evidence,
): Promise<ScenarioResult> {
  const { clock } = run.device;
  const began = clock.now();
  const result = blankResult(scenario, 'skipped');
  const values = new Map<string, Json>(scenario.inputs.map(({ name, value }) => [name, value]));
  values.set(RUN_ID, `playbill-${randomBytes(8).toString('hex')}`);
  let context: StepContext | undefined;
  try {
    context = createStepContext(run, scenario, await start(), evidence);
    for (const [index, step] of scenario.steps.entries()) {
      run.onStep(scenario, step);
      const done = await runStep(context, step, values);
      result.steps[index] = done;
      if (done.error) throw PlaybillError.from(done.error);
      if (step.as) values.set(step.as, done.result);
    }
  } catch (error) {
    result.error = problemOf(error);
    if (result.error.code !== 'interrupted') {
      await evidence.captureScreen();
      await evidence.takeLog();
    }
  } finally {
    run.onStep(scenario, null);
    if (context) result.cleanUp = await cleanUp(context);
  }
  const error = result.error ?? result.cleanUp.find((each) => each.error)?.error ?? null;
  const { screenshot, windowDump, log } = evidence;
  const status = error ? 'failed' : 'passed';
  return { ...result, status, durationMs: clock.now() - began, screenshot, windowDump, log, error };
}

function createStepContext(
  run: SmokeOptions,
  { name, billing }: Scenario,
  companion: Companion,
  evidence: Evidence,
): StepContext {
  const { session, manual, note, device } = run;
  const approver = run.approver.withReason(run.approver.reason ?? `device smoke: ${name}`);
  return {
    billing,
    companion,
    connected: lazy(async () => {
      requireOk(await companion.ask('connect', { billing }));
      return companion;
    }),
    windowOptions: { manual, note, beforeGivingUp: () => evidence.captureScreen() },
    session,
    packageName: device.packageName,
    approver,
    driver: new WriteDriver(session, approver),
    purchases: new Set(),
    externalTokens: new Set(),
    reports: new Set(),
  };
}

async function runStep(
  context: StepContext,
  step: Step,
  values: ReadonlyMap<string, Json>,
): Promise<StepResult> {
  const { clock, signal } = context.session;
  const began = clock.now();
  let attempt: Attempt = { summary: null, result: null, error: null };
  try {
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      if (signal.aborted) throw interrupted();
      attempt = await attemptStep(context, step, values);
      const left = began + step.withinMs - clock.now();
      if (!attempt.error || attempt.error.systemic || left <= 0) break;
      await clock.sleep(Math.min(pause, left), signal);
    }
  } catch (error) {
    attempt.error = problemOf(error);
  }
  const status = attempt.error ? 'failed' : 'passed';
  return { step: step.name, status, durationMs: clock.now() - began, ...attempt };
}

type Attempt = Pick<StepResult, 'summary' | 'result' | 'error'>;

async function attemptStep(
  context: StepContext,
  step: Step,
  values: ReadonlyMap<string, Json>,
): Promise<Attempt> {
  const fill = (value: Json) =>
    substitute(value, ([name = '', ...path]) => valueAt(values.get(name), path) ?? null);
  const args = step.kind.args.safeParse(fill(step.args), { reportInput: true });
  if (!args.success) {
    const details = args.error.issues.map((issue) =>
      describeIssue(issue, String(issue.path.at(-1) ?? step.name)),
    );
    throw new PlaybillError('check-failed', 'An earlier step did not give what this one needs.', {
      details,
    });
  }
  let output: StepOutput;
  try {
    output = await step.kind.run(context, args.data);
  } catch (error) {
    return { summary: null, result: null, error: problemOf(error) };
  }
  const result = toJson(output.result);
  const expectations = step.expect.map((each) => ({ ...each, value: fill(each.value) }));
  const expectsRefusal = expectations.some(({ path }) =>
    /^(response|responseCode|subResponse|outcome|error)$/.test(path[0] ?? ''),
  );
  const refusal =
    expectsRefusal && output.refusal?.code !== 'unknown-outcome' ? null : output.refusal;
  return {
    summary: output.summary,
    result,
    error: refusal ?? mismatch(unmetExpectations(result, expectations), output),
  };
}

function mismatch([first, ...details]: string[], { refusal }: StepOutput): Problem | null {
  if (first === undefined) return null;
  return problem('check-failed', first, {
    details: refusal ? [...details, refusal.message] : details,
  });
}

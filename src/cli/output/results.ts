import { ExitTally, type Problem } from '../../support/errors.js';
import type { Context } from '../core/context.js';
import type { View } from './view.js';

/** What joins `results` in `--json` output. */
interface Extra {
  /** Failures that belong to no one result. They count towards the exit code too. */
  problems?: readonly Problem[];
}

/** Prints results that can each fail, as they come, and returns the command's exit code. */
export async function printResults<Result extends { error: Problem | null }>(
  { output }: Context,
  view: View<Result>,
  results: Iterable<Result> | AsyncIterable<Result>,
  extra: Extra = {},
): Promise<number> {
  const tally = new ExitTally();
  const sink = await output.open(view);
  for await (const result of results) {
    tally.add(result.error);
    await sink.add(result);
  }
  sink.close(extra);
  for (const problem of extra.problems ?? []) {
    tally.add(problem);
    output.show(problem, (safe, style) => style.problem(safe));
  }
  return tally.exitCode;
}

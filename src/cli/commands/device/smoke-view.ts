import type { ScenarioResult, Status, StepResult } from '../../../device/scenario/results.js';
import { googleSaid } from '../../../support/errors.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';

export const listedView: View<ScenarioResult> = {
  csv: ['name', 'description', 'changes', 'manual', 'inputs.name', 'file'],
  columns: [
    { heading: 'Scenario', cell: ({ name }) => name },
    {
      heading: 'Needs',
      cell: ({ inputs, manual }) =>
        [
          ...inputs.flatMap(({ name, value }) => (value === null ? name : [])),
          ...(manual ? ['--manual'] : []),
        ].join(', '),
      wraps: true,
    },
    { heading: 'What it checks', cell: ({ description }) => description ?? '', wraps: true },
  ],
};

const MARKS = {
  planned: ['·', 'cyan'],
  passed: ['✓', 'green'],
  failed: ['✗', 'red'],
  skipped: ['-', 'dim'],
} as const;

export const scenarioView: View<ScenarioResult> = {
  csv: ['name', 'status', 'durationMs', 'error.code', 'error.message', 'screenshot', 'log'],
  describe(
    { name, status, durationMs, steps, cleanUp, screenshot, windowDump, log, error },
    style,
  ) {
    const { color } = style;
    const took =
      status === 'passed' || status === 'failed' ? ` in ${(durationMs / 1000).toFixed(1)} s` : '';
    const heading = `${color.bold(name)} ${color[MARKS[status][1]](status)}${color.dim(took)}`;
    if (status === 'skipped') return heading;
    const width = Math.max(...steps.map(({ step }) => step.length)) + 2;
    const unplaced = error && ![...steps, ...cleanUp].some((each) => each.error) && error;
    return lines(
      heading,
      unplaced && style.problem(unplaced, '  '),
      ...steps.map((step) => describeStep(step, width, style)),
      ...cleanUp.map(({ outcome, summary, error: failure }) => {
        const label = `  ${mark(failure ? 'failed' : outcome === 'left' ? 'skipped' : 'passed', style)} ${'clean-up'.padEnd(width)}`;
        return style.paragraph(lines(summary, failure?.hint), label);
      }),
      (screenshot ?? windowDump ?? log) &&
        style.fields([
          ['Screenshot', screenshot],
          ['Window', windowDump],
          ['Log', log],
        ]),
    );
  },
};

function describeStep(
  { step, status, summary, error }: StepResult,
  width: number,
  style: Style,
): string {
  const label = `  ${mark(status, style)} ${step.padEnd(width)}`;
  if (!error) return style.paragraph(style.color.dim(summary ?? ''), label).trimEnd();
  const { message, details, hint } = error;
  const said = googleSaid(error);
  return style.paragraph(lines(style.color.red(message), ...details, said, hint), label);
}

function mark(status: Status, { color }: Style): string {
  const [sign, colour] = MARKS[status];
  return color[colour](sign);
}

import { XMLBuilder } from 'fast-xml-parser';
import type { Problem } from '../../support/errors.js';
import { gaveNoVerdict, type ScenarioResult } from './results.js';

interface Case {
  name: string;
  durationMs: number;
  skipped: boolean;
  output: string[];
  error: Problem | null;
}

/** A suite for each scenario, with a case for each step and one for its clean-up. */
export function junitReport(
  results: readonly ScenarioResult[],
  properties: Record<string, string>,
): string {
  const suites = results.map((result) => ({ result, cases: casesOf(result) }));
  const builder = new XMLBuilder({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    format: true,
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
  });
  const xml = builder.build({
    '?xml': { '@version': '1.0', '@encoding': 'UTF-8' },
    testsuites: {
      '@name': 'playbill device smoke',
      ...totals(suites.flatMap(({ cases }) => cases)),
      testsuite: suites.map(({ result, cases }) => ({
        '@name': result.name,
        ...totals(cases),
        properties: {
          property: Object.entries(properties).map(([name, value]) => ({
            '@name': name,
            '@value': value,
          })),
        },
        testcase: cases.map((each) => testCase(result.name, each)),
      })),
    },
  });
  // XML has no way to write these, escaped or not.
  return xml.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');
}

function casesOf({ steps, cleanUp, error, screenshot, log, durationMs }: ScenarioResult): Case[] {
  // The form in which Jenkins and GitLab find a case's files.
  const attachments = [screenshot, log].flatMap((path) => (path ? `[[ATTACHMENT|${path}]]` : []));
  const cases: Case[] = steps.map((step, index) => ({
    name: `${index + 1}. ${step.step}`,
    durationMs: step.durationMs,
    skipped: step.status === 'skipped',
    output: [step.summary ?? [], step.error ? attachments : []].flat(),
    error: step.error,
  }));
  if (error && cases.every(({ skipped }) => skipped)) {
    cases.unshift({ name: 'start', durationMs, skipped: false, output: attachments, error });
  }
  if (cleanUp.length === 0) return cases;
  const output = cleanUp.map(({ summary }) => summary);
  const failure = cleanUp.find((each) => each.error)?.error ?? null;
  return [...cases, { name: 'clean-up', durationMs: 0, skipped: false, output, error: failure }];
}

function testCase(suite: string, { name, durationMs, skipped, output, error }: Case): object {
  const said = error?.reason && `Google: ${error.reason} ${error.googleMessage ?? ''}`;
  const fault = error && {
    '@message': error.message,
    '@type': error.code,
    '#text': [error.message, ...error.details, said, error.hint].filter(Boolean).join('\n'),
  };
  return {
    '@classname': suite,
    '@name': name,
    '@time': seconds(durationMs),
    ...(skipped && { skipped: '' }),
    ...(error && { [gaveNoVerdict(error) ? 'error' : 'failure']: fault }),
    ...(output.length > 0 && { 'system-out': output.join('\n') }),
  };
}

function totals(cases: readonly Case[]): object {
  const problems = cases.flatMap(({ error }) => error ?? []);
  const errors = problems.filter(gaveNoVerdict).length;
  return {
    '@tests': cases.length,
    '@failures': problems.length - errors,
    '@errors': errors,
    '@skipped': cases.filter(({ skipped }) => skipped).length,
    '@time': seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0)),
  };
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

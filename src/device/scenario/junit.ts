import { googleSaid, type Problem } from '../../support/errors.js';
import { gaveNoVerdict, type ScenarioResult } from './results.js';

type Attributes = Record<string, string | number>;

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
  // In every name, because few viewers show the properties.
  const named = (name: string) =>
    results.some(({ simulated }) => simulated) ? `${name} (simulated phone)` : name;
  const listed = Object.entries(properties).map(([name, value]) =>
    element('property', { name, value }),
  );
  const suites = results.map((result) => {
    const cases = casesOf(result);
    return element('testsuite', { name: named(result.name), ...totals(cases) }, [
      element('properties', {}, listed),
      ...cases.map((each) => testCase(named(result.name), each)),
    ]);
  });
  const all = { name: named('playbill device smoke'), ...totals(results.flatMap(casesOf)) };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', all, suites)}\n`;
}

function casesOf({
  steps,
  cleanUp,
  error,
  screenshot,
  windowDump,
  log,
  durationMs,
}: ScenarioResult): Case[] {
  // The form in which Jenkins and GitLab find a case's files.
  const attachments = [screenshot, windowDump, log].flatMap((path) =>
    path ? `[[ATTACHMENT|${path}]]` : [],
  );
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

function testCase(suite: string, { name, durationMs, skipped, output, error }: Case): string {
  return element('testcase', { classname: suite, name, time: seconds(durationMs) }, [
    ...(skipped ? [element('skipped', {})] : []),
    ...(error ? [fault(error)] : []),
    ...(output.length > 0 ? [element('system-out', {}, output.join('\n'))] : []),
  ]);
}

function fault(error: Problem): string {
  const { code, message, details, hint } = error;
  const text = [message, ...details, googleSaid(error), hint].filter(Boolean).join('\n');
  return element(gaveNoVerdict(error) ? 'error' : 'failure', { message, type: code }, text);
}

function totals(cases: readonly Case[]): Attributes {
  const problems = cases.flatMap(({ error }) => error ?? []);
  const errors = problems.filter(gaveNoVerdict).length;
  return {
    tests: cases.length,
    failures: problems.length - errors,
    errors,
    skipped: cases.filter(({ skipped }) => skipped).length,
    time: seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0)),
  };
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

/** `content` is text, or a list of elements. */
function element(name: string, attributes: Attributes, content: string | string[] = []): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escape(String(value))}"`,
  );
  const start = `<${name}${pairs.join('')}`;
  if (typeof content === 'string') return `${start}>${escape(content)}</${name}>`;
  if (content.length === 0) return `${start}/>`;
  return `${start}>\n${content.join('\n').replace(/^/gm, '  ')}\n</${name}>`;
}

/** XML has no way at all to write most control characters. */
function escape(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"\t\n\r\u2028\u2029]/g, (character) => `&#${character.charCodeAt(0)};`);
}

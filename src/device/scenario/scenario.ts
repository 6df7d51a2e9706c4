import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { isObject, type Json, type JsonObject } from '../../support/json.js';
import { listOf, quoted } from '../../support/words.js';
import { BILLING_MODES, type BillingMode } from '../companion/protocol.js';
import { YamlDocument, type YamlPath } from '../../intake/yaml-document.js';
import { duration, flag, text, type StepKind } from './step.js';
import { OPERATOR_NAMES, parseExpectations, type Expectation } from './expectations.js';
import { STEPS } from './steps.js';
import { sampleAt, substitute } from './values.js';

export interface Step {
  /** Its key, such as `device.buy`. */
  name: string;
  kind: StepKind;
  /** As written, with its references still in it. */
  args: Json;
  as: string | null;
  expect: Expectation[];
  /** How long to repeat it until its expectations hold. */
  withinMs: number;
}

export interface Input {
  name: string;
  description: string | null;
  /** From `--set`, or else the default. `null` when it is still to be given. */
  value: string | null;
}

export interface Scenario {
  name: string;
  description: string | null;
  file: string;
  billing: BillingMode;
  /** It cannot run without a person at the phone. */
  manual: boolean;
  inputs: Input[];
  steps: Step[];
}

/** Every scenario may use `$run`: an id that is new each time. */
export const RUN_ID = 'run';

const identifier = z
  .string()
  .regex(/^[A-Za-z]\w*$/, 'Use letters, digits and _, starting with a letter.');
const mapping = z.custom<JsonObject>(isObject, 'Write names and values here.');
const input = z.preprocess(
  (value) => (isObject(value) ? value : { description: value || undefined }),
  z.strictObject({ description: text.optional(), default: text.optional() }),
);
const outline = z.strictObject({
  version: z.literal('1').optional(),
  name: text.max(80, 'Keep it to 80 characters.').optional(),
  description: text.optional(),
  billing: z.enum(BILLING_MODES).default('play'),
  manual: flag.default(false),
  inputs: z.record(identifier, input).default({}),
  steps: z
    .array(z.preprocess((step) => (typeof step === 'string' ? { [step]: null } : step), mapping))
    .min(1)
    .max(500, 'A scenario has 500 steps at most.'),
});
const modifiers = z.object({
  as: identifier.optional(),
  expect: mapping.default({}),
  within: duration.default(0),
});

/** Reads a scenario and checks all that can be checked without a phone. */
export function parseScenario(
  source: { file: string; name: string; text: string },
  given: ReadonlyMap<string, string>,
): Scenario {
  const document = new YamlDocument(source.file, source.text, {
    noun: 'scenario',
    hint: 'docs/scenarios.md describes the format.',
  });
  const found = document.check(outline, document.content, []);
  document.throwIfMistaken();
  const {
    name = source.name,
    description = null,
    billing,
    manual,
    ...rest
  } = found as z.output<typeof outline>;
  const inputs = Object.entries(rest.inputs).map(([key, declared]) => ({
    name: key,
    description: declared.description ?? null,
    value: given.get(key) ?? declared.default ?? null,
  }));
  const checker = new StepChecker(document, billing, inputs);
  const steps = rest.steps.flatMap((step, index) => checker.read(step, ['steps', index]) ?? []);
  document.throwIfMistaken();
  return { name, description, file: source.file, billing, manual, inputs, steps };
}

export function changesAnything({ steps }: Scenario): boolean {
  return steps.some(({ kind }) => kind.changes);
}

/** A step with nothing after its colon has no arguments. */
function argumentsOf(value: Json): Json {
  return value === null || value === '' ? {} : value;
}

/** Tries each step on samples of the results before it. */
class StepChecker {
  private readonly known = new Map<string, Json>([[RUN_ID, RUN_ID]]);
  private readonly unset: Set<string>;

  constructor(
    private readonly document: YamlDocument,
    private readonly billing: BillingMode,
    inputs: readonly Input[],
  ) {
    this.unset = new Set(inputs.flatMap(({ name, value }) => (value === null ? name : [])));
    for (const { name, value } of inputs) this.define(name, value ?? name, ['inputs', name]);
  }

  read(written: JsonObject, place: YamlPath): Step | undefined {
    const names = Object.keys(written).filter((key) => !Object.hasOwn(modifiers.shape, key));
    const [name = '', stray] = names.sort((a, b) => Number(STEPS.has(b)) - Number(STEPS.has(a)));
    const kind = STEPS.get(name);
    if (!kind) {
      const what = name ? `There is no step ${quoted(name)}.` : 'This step does nothing.';
      this.document.complain(place, `${what}${suggest(name, [...STEPS.keys()])}`);
      return undefined;
    }
    if (stray) {
      const message = `Beside ${name} a step takes as, expect and within, not ${quoted(stray)}. Check its indentation.`;
      this.document.complain([...place, stray], message);
    }
    const args = argumentsOf(written[name] ?? null);
    this.checkArgs(kind, args, [...place, name]);
    const {
      as = null,
      expect = {},
      within = 0,
    } = this.document.check(modifiers, written, place) ?? {};
    if (within > 0 && kind.changes) {
      this.document.complain(
        [...place, 'within'],
        `${name} is never repeated, so it takes no within.`,
      );
    }
    const expectations = parseExpectations(expect);
    for (const each of expectations) this.checkExpectation(name, kind, each, [...place, 'expect']);
    if (as) this.define(as, kind.sample, [...place, 'as']);
    return { name, kind, args, as, expect: expectations, withinMs: within };
  }

  private checkArgs(kind: StepKind, written: Json, place: YamlPath): void {
    const [args, complete] = this.fillIn(written, place);
    // A mistake may come from an input that has no value yet. The step is checked again when it
    // has.
    if (!complete && !kind.args.safeParse(args).success) return;
    const parsed = this.document.check(kind.args, args, place);
    const mistake = parsed === undefined ? null : kind.mistake?.(parsed, this.billing);
    if (mistake) this.document.complain(place, mistake);
  }

  private checkExpectation(
    name: string,
    kind: StepKind,
    { path, value }: Expectation,
    place: YamlPath,
  ): void {
    const here = [...place, path.join('.')];
    this.fillIn(value, here);
    if (path.length > 0 && sampleAt(kind.sample, path) !== undefined) return;
    this.document.complain(here, describeBadPath(`The result of ${name}`, kind.sample, path));
  }

  private fillIn(value: Json, place: YamlPath): [filled: Json, complete: boolean] {
    let complete = true;
    const filled = substitute(value, ([name = '', ...path]) => {
      const source = this.known.get(name);
      const found = sampleAt(source, path);
      if (found === undefined || this.unset.has(name)) complete = false;
      if (source === undefined) {
        const hint = suggest(name, [...this.known.keys()]);
        this.document.complain(place, `$${name} is neither an input nor an earlier step.${hint}`);
      } else if (found === undefined) {
        this.document.complain(place, describeBadPath(`$${name}`, source, path));
      }
      return found ?? null;
    });
    return [filled, complete];
  }

  private define(name: string, sample: Json, place: YamlPath): void {
    if (this.known.has(name)) this.document.complain(place, `The name ${name} is already in use.`);
    this.known.set(name, sample);
  }
}

function describeBadPath(owner: string, sample: Json, path: string[]): string {
  const depth = path.findIndex(
    (_, index) => sampleAt(sample, path.slice(0, index + 1)) === undefined,
  );
  const reached = sampleAt(sample, path.slice(0, Math.max(depth, 0)));
  const parent = Array.isArray(reached) ? reached[0] : reached;
  const choices = isObject(parent) ? Object.keys(parent) : [];
  const missing = `${owner} has no ${quoted(path.slice(0, depth + 1).join('.'))}.`;
  const guess = suggest(path[depth] ?? '', [...choices, ...OPERATOR_NAMES]);
  return missing + (guess || (choices.length > 0 ? ` It has ${listOf(choices)}.` : ''));
}

function suggest(word: string, choices: string[]): string {
  if (!word || word.length > 60) return '';
  const qualified = choices.filter((choice) => choice.endsWith(`.${word}`));
  if (qualified.length > 0) return ` Did you mean ${listOf(qualified, 'or')}?`;
  const nearest = closest(word, choices);
  return distance(word, nearest) <= Math.max(2, word.length / 4) ? ` Did you mean ${nearest}?` : '';
}

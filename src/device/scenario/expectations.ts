import { isObject, type Json, type JsonObject } from '../../support/json.js';
import { abbreviate, listOf } from '../../support/words.js';
import { asText, valueAt } from './values.js';

export interface Expectation {
  path: string[];
  operator: 'is' | keyof typeof OPERATORS;
  value: Json;
}

interface Operator {
  holds: (actual: Json, expected: Json) => boolean;
  words: string;
}

const IS: Operator = { holds: equals, words: 'to be' };
const OPERATORS = {
  not: { holds: (actual, expected) => !equals(actual, expected), words: 'not to be' },
  oneOf: {
    holds: (actual, expected) => [expected].flat().some((choice) => equals(actual, choice)),
    words: 'to be one of',
  },
  contains: {
    holds: (actual, expected) => [expected].flat().every((wanted) => includes(actual, wanted)),
    words: 'to contain',
  },
  without: {
    holds: (actual, expected) => ![expected].flat().some((unwanted) => includes(actual, unwanted)),
    words: 'to be without',
  },
  atLeast: {
    holds: (actual, expected) => typeof actual === 'number' && actual >= Number(expected),
    words: 'to be at least',
  },
} satisfies Record<string, Operator>;

export const OPERATOR_NAMES = Object.keys(OPERATORS);

/** `{ purchase: { state: x } }` and `{ purchase.state: x }` say the same. */
export function parseExpectations(expect: JsonObject, prefix: string[] = []): Expectation[] {
  return Object.entries(expect).flatMap(([key, value]) => {
    if (Object.hasOwn(OPERATORS, key)) {
      return [{ path: prefix, operator: key as Expectation['operator'], value }];
    }
    const path = [...prefix, ...key.split('.')];
    const nested = isObject(value) && Object.keys(value).length > 0;
    return nested ? parseExpectations(value, path) : [{ path, operator: 'is' as const, value }];
  });
}

/** A sentence for each expectation that the result does not meet. */
export function unmetExpectations(result: Json, expectations: readonly Expectation[]): string[] {
  return expectations.flatMap(({ path, operator, value }) => {
    const actual = valueAt(result, path) ?? null;
    const { holds, words } = operator === 'is' ? IS : OPERATORS[operator];
    if (holds(actual, value)) return [];
    return [`Expected ${path.join('.')} ${words} ${show(value)}, but it is ${show(actual)}.`];
  });
}

function includes(actual: Json, part: Json): boolean {
  if (Array.isArray(actual)) return actual.some((entry) => equals(entry, part));
  return typeof actual === 'string' && actual.includes(asText(part));
}

/** A scenario's values are all text, so each is read as the type of what it is compared with. */
function equals(actual: Json, expected: Json): boolean {
  if (Array.isArray(actual) || Array.isArray(expected)) {
    if (!Array.isArray(actual) || !Array.isArray(expected)) return false;
    return (
      actual.length === expected.length &&
      actual.every((entry, i) => equals(entry, expected[i] ?? null))
    );
  }
  const text = asText(expected);
  if (actual === null) return /^(null|~|)$/i.test(text);
  if (typeof actual === 'boolean') return (actual ? /^(true|yes)$/i : /^(false|no)$/i).test(text);
  return asText(actual) === text;
}

function show(value: Json): string {
  if (!Array.isArray(value)) return abbreviate(asText(value));
  return value.length === 0 ? 'empty' : listOf(value.map(show));
}

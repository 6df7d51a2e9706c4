import { isNode, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { badInput, messageOf } from '../support/errors.js';
import type { Json } from '../support/json.js';
import { listOf, quoted } from '../support/words.js';

export type YamlPath = readonly PropertyKey[];

const TYPE_WORDS: Record<string, string> = {
  string: 'one value',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'names and values',
  record: 'names and values',
};

/** Without what a copy from a web page or a chat brings along. Line numbers stay as they are. */
export function plainText(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/\u00a0/g, ' ')
    .replace(/^```\w*$/gm, '');
}

/** A YAML file, which collects the mistakes found in it along with their lines. */
export class YamlDocument {
  /** Every scalar is text, as it was written: `1.10` and `007` stay what they are. */
  readonly content: Json;
  private readonly lines = new LineCounter();
  private readonly document;
  private readonly mistakes: string[] = [];

  constructor(
    private readonly file: string,
    text: string,
    /** What the file is meant to be, and where its format is described. */
    private readonly kind: { noun: string; hint: string },
  ) {
    this.document = parseDocument(plainText(text), {
      schema: 'failsafe',
      lineCounter: this.lines,
      prettyErrors: false,
      stringKeys: true,
      logLevel: 'error',
    });
    for (const { pos, message, code } of this.document.errors.slice(0, 3)) {
      this.add(
        this.lineAt(pos[0]),
        code === 'MULTIPLE_DOCS' ? `A file holds one ${kind.noun}.` : `${message}.`,
      );
    }
    this.throwIfMistaken();
    try {
      // The round trip refuses an alias that contains itself.
      this.content = JSON.parse(
        JSON.stringify(this.document.toJS({ maxAliasCount: 100 }) ?? null),
      ) as Json;
    } catch (error) {
      throw badInput(
        `${file} is not a valid ${this.kind.noun}.`,
        this.kind.hint,
        messageOf(error).split('\n', 1),
      );
    }
  }

  /** The line of a value or, if it is missing, of the nearest thing that should hold it. */
  lineOf(place: YamlPath): number {
    const node: unknown =
      place.length > 0 ? this.document.getIn(place, true) : this.document.contents;
    if (isNode(node)) return this.lineAt(node.range?.[0] ?? 0);
    return place.length > 0 ? this.lineOf(place.slice(0, -1)) : 1;
  }

  complain(place: YamlPath, message: string): void {
    this.add(this.lineOf(place), message);
  }

  /** The parsed value, or `undefined` after a complaint for each thing wrong with it. */
  check<Value>(schema: z.ZodType<Value>, value: unknown, place: YamlPath): Value | undefined {
    const parsed = schema.safeParse(value, { reportInput: true });
    for (const issue of parsed.error?.issues ?? []) {
      const path = [...place, ...issue.path];
      const name = path.findLast((key) => typeof key === 'string') ?? 'The file';
      const key = issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
      this.complain([...path, ...key], describeIssue(issue, name));
    }
    return parsed.data;
  }

  throwIfMistaken(): void {
    if (this.mistakes.length === 0) return;
    throw badInput(
      `${this.file} is not a valid ${this.kind.noun}.`,
      this.kind.hint,
      [...new Set(this.mistakes)].slice(0, 20),
    );
  }

  private lineAt(offset: number): number {
    return Math.max(1, this.lines.linePos(offset).line);
  }

  private add(line: number, message: string): void {
    this.mistakes.push(`Line ${line}: ${message}`);
  }
}

export function describeIssue(issue: z.core.$ZodIssue, name: string): string {
  switch (issue.code) {
    case 'unrecognized_keys':
      return `${name} takes no ${listOf(
        issue.keys.map((key) => quoted(key)),
        'or',
      )}.`;
    case 'invalid_type':
      if (issue.input === undefined) return `${name} is missing.`;
      return `${name} must hold ${TYPE_WORDS[issue.expected] ?? issue.expected}.`;
    case 'invalid_value':
      return `${name} must be ${listOf(issue.values.map(String), 'or')}.`;
    case 'too_small':
      return `${name} is empty.`;
    case 'invalid_key':
      return `${quoted(name)} is not a name. Use letters, digits and _, starting with a letter.`;
    default:
      return `${name}: ${issue.message}`;
  }
}

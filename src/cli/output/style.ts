import { Chalk, type ChalkInstance } from 'chalk';
import wrapAnsi from 'wrap-ansi';
import { formatRelative, formatTime } from '../../support/time/time.js';
import { googleSaid, type Problem } from '../../support/errors.js';
import type { Environment, OutputStream } from '../core/host.js';

/** A label and its value. A row without a value is left out. */
export type Field = readonly [label: string, value: string | false | null | undefined];

/** A hint that suggests a command ends with it, after a colon. */
const CLOSING_COMMAND = /(?<=: )playbill [a-z](?:(?!\. ).){0,300}$/;
/** Stands for a space at which a line must not wrap. It is a private-use character. */
const GLUE = '\uE000';

/** What the command line says about how text should look. */
export interface StyleOptions {
  now?: () => Date;
  /** How to call playbill so that a suggested command acts on what this one did. */
  program?: string;
  verbose?: boolean;
}

/** How text looks on one stream: a terminal gets colour, wrapping and relative times. */
export class Style {
  readonly isTerminal: boolean;
  readonly width: number;
  readonly color: ChalkInstance;
  readonly isVerbose: boolean;
  readonly now: () => Date;
  private readonly program: string;

  constructor(
    stream: OutputStream,
    env: Environment,
    { now = () => new Date(), program = 'playbill', verbose = false }: StyleOptions,
  ) {
    this.now = now;
    this.program = program;
    this.isVerbose = verbose;
    this.isTerminal = stream.isTTY === true;
    this.width = this.isTerminal ? Math.max(stream.columns || 80, 40) : Infinity;
    const coloured = this.isTerminal && !env.NO_COLOR && env.TERM !== 'dumb';
    this.color = new Chalk({ level: coloured ? 1 : 0 });
  }

  time(time: Date): string {
    if (!this.isTerminal) return formatTime(time);
    return `${formatTime(time)} (${formatRelative(time, this.now())})`;
  }

  /** For a table cell: "3 hours ago" on a terminal. */
  briefTime(time: Date): string {
    return this.isTerminal ? formatRelative(time, this.now()) : formatTime(time);
  }

  /** Wraps at spaces under a hanging prefix. Tokens, URLs and commands stay whole, to be copied. */
  paragraph(text: string, prefix = ''): string {
    const indent = stripColour(prefix).length;
    const room = Math.min(this.width, 100) - indent;
    const glued = text
      .replace(CLOSING_COMMAND, (command) => glue(command.replace('playbill', this.program)))
      .replace(/`[^`]{1,60}`/g, glue);
    const lines = (this.isTerminal ? wrapAnsi(glued, room) : glued).replaceAll(GLUE, ' ');
    return prefix + lines.replace(/^\n/, '').replaceAll('\n', `\n${' '.repeat(indent)}`);
  }

  fields(rows: readonly Field[], indent = '  '): string {
    const shown = rows.flatMap(([label, value]) => (value ? [{ label, value }] : []));
    const labelWidth = Math.max(...shown.map(({ label }) => label.length)) + 2;
    return shown
      .map(({ label, value }) =>
        this.paragraph(value, indent + this.color.dim(label.padEnd(labelWidth))),
      )
      .join('\n');
  }

  warning(text: string): string {
    return this.paragraph(text, this.color.yellow('Warning: '));
  }

  /** When a record is missing or gone, Google's line only repeats playbill's in HTTP's terms. */
  quotesGoogle({ code, status }: Problem): boolean {
    return this.isVerbose || status === null || (code !== 'not-found' && code !== 'gone');
  }

  /** Cause, Google's own words, then the fix. */
  problem(found: Problem, heading = found.code === 'interrupted' ? '' : 'Error: '): string {
    const { message, details, hint } = found;
    const said = this.quotesGoogle(found) && googleSaid(found);
    return lines(
      this.paragraph(message, this.color.red.bold(heading)),
      ...details.map((detail) => this.paragraph(detail, '  ')),
      said && this.color.dim(this.paragraph(said, '  ')),
      hint && this.paragraph(hint, '  '),
    );
  }
}

type Part = string | false | null | undefined;

/** Joins the parts that are there, one to a line. */
export function lines(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n');
}

/** Joins the parts that are there, with a blank line between them. */
export function paragraphs(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n\n');
}

function stripColour(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/\u001b\[\d+m/g, '');
}

function glue(text: string): string {
  return text.replaceAll(' ', GLUE);
}

import type { Command } from './command.js';
import { SAMPLE_FILES } from './sample-files.js';

export const PROGRAM_DESCRIPTION = `Google Play billing operations: understand a purchase, then fix it safely.
Run playbill alone for a guided desk, or with an order id to inspect it.`;

export const CONNECTION_HEADING = 'Options that are seldom needed:';

const GETTING_STARTED = `Try it without a Google account:
  playbill sandbox list
  playbill --sandbox inspect grace

For a command's options and examples: playbill help <command>

Exit codes: 0 done, 2 bad input, 3 credentials, 4 not found, 5 refused,
6 unreachable, 7 outcome unknown, 8 a check said no, 9 some rows failed.`;

/** The parser lists the options before the commands, where they would fill the first screen. */
export function withCommandsFirst(help: string): string {
  const blocks = help.trimEnd().split('\n\n');
  const options = blocks.filter((block) => block.startsWith('Options'));
  const others = blocks.filter((block) => !options.includes(block));
  return `${[...others, GETTING_STARTED, ...options].join('\n\n')}\n`;
}

/** A command's examples, after the step that fetches the sample files if they need one. */
export function examplesOf({ examples }: Command): Command['examples'] {
  const needsSamples = examples.some(([line]) =>
    line.split(' ').some((word) => Object.hasOwn(SAMPLE_FILES, word)),
  );
  return needsSamples
    ? [['playbill samples', 'Copy the sample files into this folder'], ...examples]
    : examples;
}

export function commandEpilogue(command: Command): string {
  const { undo } = command;
  const examples = examplesOf(command);
  const paragraphs = [
    ...(undo ? [foldLine(`Undo: ${undo}`)] : []),
    `Examples:\n${examples.map(([line, purpose]) => `  # ${purpose}\n  ${line}`).join('\n\n')}`,
    'Global options, such as --package, --sandbox and --json: playbill --help',
  ];
  return `\n${paragraphs.join('\n\n')}`;
}

function foldLine(text: string): string {
  return text.replace(/(?=.{80})(.{1,79}) /g, '$1\n');
}

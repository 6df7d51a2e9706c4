import type { Command } from './command.js';

export const PROGRAM_DESCRIPTION =
  'Google Play billing operations: understand a purchase, then fix it safely.';

export const PROGRAM_EPILOGUE = `
Try it without a Google account:
  playbill sandbox list
  playbill --sandbox inspect grace

Exit codes: 0 done, 2 bad input, 3 credentials, 4 not found, 5 refused,
6 unreachable, 7 outcome unknown, 8 a check said no, 9 some rows failed.
For a command's options and examples: playbill <command> --help`;

export function commandEpilogue({ undo, examples }: Command): string {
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

import { badInput } from '../../support/errors.js';
import { flagOf } from './command.js';
import type { OptionSpecs } from './options.js';

const ASKS_FOR_TEXT = ['-h', '--help', '-V', '--version'];

/**
 * Readies the line of a command whose exit code 0 grants something. Its values may come from a
 * customer's device, so each is tied to its option, and none can be read as another option.
 */
export function tieValuesToOptions(line: readonly string[], specs: OptionSpecs): string[] {
  const flags = new Map(
    Object.entries(specs).flatMap(([key, spec]) => [
      [flagOf(key), spec] as const,
      ...(spec.short ? [[`-${spec.short}`, spec] as const] : []),
    ]),
  );
  const words = [...line];
  const tied: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === '--') return [...tied, word, ...words];
    const value = flags.get(word)?.value ? words.shift() : undefined;
    if (value === undefined) tied.push(word);
    else if (flags.has(value) || ASKS_FOR_TEXT.includes(value)) {
      throw badInput(
        `${word} needs a value, and got the option ${value}.`,
        'Give it a value, and put quotes around a shell variable.',
      );
    } else tied.push(...(word.startsWith('--') ? [`${word}=${value}`] : [word, value]));
  }
  return tied;
}

/** Help and the version exit 0, so they are given only when nothing else is on the line. */
export function refuseHelpAmongArguments(
  line: readonly string[],
  path: readonly string[],
  unknown: readonly string[],
): void {
  const isAlone = line.length === path.length + 1 && line.some((w) => ASKS_FOR_TEXT.includes(w));
  // The parser reads -Vx as -V and -x.
  const asked = unknown.some((word) => ASKS_FOR_TEXT.includes(word) || word.startsWith('-V'));
  if (!asked || isAlone) return;
  const name = ['playbill', ...path].join(' ');
  throw badInput(
    `${name} does not take --help or --version beside other arguments, because its exit code 0 means yes.`,
    `For help, run only ${name} --help. Give a token from a device with --token.`,
  );
}

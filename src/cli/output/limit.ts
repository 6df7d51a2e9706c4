import type { OptionSpecs } from '../core/command.js';
import type { Context } from '../core/context.js';
import { wholeNumber } from '../input/option-values.js';

const ON_A_TERMINAL = 50;

export const LIMIT_OPTION = {
  limit: {
    value: 'N',
    help: `show at most this many (default: ${ON_A_TERMINAL} on a terminal, otherwise all)`,
  },
} as const satisfies OptionSpecs;

/** The first rows of a list that runs from newest to oldest, as `--limit` has it. */
export async function* limited<Row>(
  { output }: Context,
  rows: Iterable<Row> | AsyncIterable<Row>,
  limit: string | undefined,
  note: (text: string) => unknown = (text) => output.note(text),
): AsyncGenerator<Row> {
  const asked = wholeNumber('--limit', limit, 1, 1e9);
  const onTerminal = output.format === 'table' && output.style.isTerminal;
  let left = asked ?? (onTerminal ? ON_A_TERMINAL : Infinity);
  for await (const row of rows) {
    if (left-- < 1) {
      if (!asked) note(`These are the newest ${ON_A_TERMINAL}; --limit shows more.`);
      return;
    }
    yield row;
  }
}

import type { Formatter } from './formats.js';
import { printableCopy } from './printable.js';
import type { Overview } from './view.js';

/** Prints a lone result as usual, and several as their overview. */
export function oneOrSeveral<Result>(
  one: Formatter<Result>,
  overview: Overview<Result>,
): Formatter<Result> {
  const first: Result[] = [];
  return {
    row(result, index) {
      if (index === 0) first.push(result);
      overview.add(printableCopy(result));
      return '';
    },
    end: (rowCount) =>
      rowCount > 1 ? `${overview.text()}\n` : first.map((only) => one.row(only, 0)).join(''),
  };
}

import type { Style } from './style.js';

export interface Column<Result> {
  heading: string;
  cell(result: Result, style: Style): string;
  /** Gives up width, by wrapping, when the table is wider than the terminal. */
  wraps?: true;
  alignRight?: true;
}

/** Shows several results together. It is given copies whose strings are safe to print. */
export interface Overview<Result> {
  add(result: Result): void;
  text(): string;
}

/**
 * How one kind of result is shown. Results are plain data and are their own JSON (see `toJson`).
 * `describe` and `cell` get a copy whose strings are already safe to print.
 */
export type View<Result> = {
  /** The CSV columns, as dotted paths into the JSON: `error.code`, `items.productId`. */
  csv: readonly string[];
  /** Said on stderr when there are no results. */
  empty?: string;
  /** No blank line separates the results, even where one takes several lines. */
  isList?: true;
  /** Results come fast, so they are written many at a time. */
  isBuffered?: true;
  /** Takes the place of `describe` on a terminal, when there are several results. */
  overview?(style: Style): Promise<Overview<Result>>;
} & ({ describe(result: Result, style: Style): string } | { columns: readonly Column<Result>[] });

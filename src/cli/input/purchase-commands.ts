import type { Paste } from '../../intake/paste.js';
import { looksGenuine, type Ref } from '../../intake/ref.js';
import type { Unit } from '../../operations/purchases/candidates.js';
import { badInput, throwIfNotSetUp, type Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import type { Write, WriteResult } from '../../writes/types.js';
import { flagOf, type OptionSpecs, type OptionValues } from '../core/command.js';
import type { Context } from '../core/context.js';
import { printResults } from '../output/results.js';
import type { View } from '../output/view.js';
import { FILE_OPTIONS } from './file-options.js';
import { distinctRefs, readPastes, refuseExternalIds } from './refs.js';

/** The options of every command that takes REFs. */
export const REF_OPTIONS = {
  from: {
    value: 'FILE',
    help: 'read a list, CSV, xlsx, JSON or Play report; use - for standard input',
  },
  column: {
    value: 'NAME',
    help: "the name or number of the file's column that holds the tokens or order ids",
  },
  ...FILE_OPTIONS,
} as const satisfies OptionSpecs;

/** The options of every command that changes the purchases behind REFs. */
export const WRITE_REF_OPTIONS = {
  all: { help: 'act on every purchase that a pasted text mentions' },
  ...REF_OPTIONS,
} as const satisfies OptionSpecs;

export interface RefInput {
  args: string[];
  options: Partial<OptionValues<typeof WRITE_REF_OPTIONS>>;
}

export interface WriteCommand {
  write(ref: Ref): Write;
  /** What it acts on, which also decides the column in a file that has both. Default: a purchase. */
  unit?: Unit;
  /** Fields that each result of a bulk run gets, and that CSV has as columns. */
  columns?: Record<string, (result: WriteResult) => unknown>;
}

export async function runPurchaseWrites(
  context: Context,
  input: RefInput,
  command: WriteCommand,
): Promise<number> {
  return writeToRefs(context, input, await chosenRefs(context, input, command.unit), command);
}

/** The purchases that the arguments name, or that the operator picks from those they mention. */
export async function chosenRefs(
  context: Context,
  input: RefInput,
  unit: Unit = 'purchase',
): Promise<Ref[]> {
  return distinctRefs(await chosenPastes(context, input, unit));
}

async function chosenPastes(context: Context, input: RefInput, unit: Unit): Promise<Paste[]> {
  const pastes: Paste[] = [];
  for (const paste of await pastesOf(context, input)) {
    const { chooseAmong } = await import('./choose.js');
    const refs = await chooseAmong(context, paste, { unit, all: input.options.all ?? false });
    pastes.push({ refs, isList: true });
  }
  return pastes;
}

export async function writeToRefs(
  context: Context,
  input: RefInput,
  refs: readonly Ref[],
  command: WriteCommand,
): Promise<number> {
  const only = loneRef(refs, input);
  if (only)
    return (await import('../writes/single.js')).runSingleWrite(context, command.write(only));
  return (await import('./many-purchases.js')).writeToMany(context, input.options, refs, command);
}

export interface ReadCommand<Result> {
  view: View<Result>;
  read(session: Session, ref: Ref): Promise<Result>;
  /** `read` also claims, records or acknowledges, so a mere mention in a text is not enough. */
  changesPurchases?: boolean;
  /** Results with the same identity are printed once. */
  identity?(result: Result): string;
  /** Runs once the rows of a bulk run are checked, before any is read. It may refuse the run. */
  beforeBulkRun?(refs: Iterable<Ref>, rowCount: number): Promise<void>;
}

export async function runPurchaseReads<Result extends { target: string; error: Problem | null }>(
  context: Context,
  input: RefInput,
  command: ReadCommand<Result>,
): Promise<number> {
  const pastes = await (command.changesPurchases
    ? chosenPastes(context, input, 'purchase')
    : pastesOf(context, input));
  const refs = distinctRefs(pastes);
  const only = loneRef(refs, input);
  if (!only) {
    const { readMany } = await import('./many-purchases.js');
    const identity = pastes.some(mayRepeatPurchase) && { identity: purchaseOf };
    return readMany(context, input.options, refs, { ...command, ...identity });
  }
  const result = await command.read(await context.session(), only);
  throwIfNotSetUp(result.error);
  return printResults(context, command.view, [result]);
}

/** A list of orders asks about each of them. Elsewhere an order id only stands for its purchase. */
function mayRepeatPurchase({ refs, isList }: Paste): boolean {
  return refs.length > 1 && (!isList || refs.some(({ token }) => token));
}

function purchaseOf(result: { target: string; token?: string | null }): string {
  return result.token ?? result.target;
}

/** What the arguments hold, which is nothing when the purchases come from a file. */
export async function pastesOf(context: Context, { args, options }: RefInput): Promise<Paste[]> {
  if (options.from === undefined) {
    const stray = (['column', 'sheet', 'encoding', 'skipInvalid'] as const).find(
      (key) => options[key],
    );
    if (stray) throw badInput(`${flagOf(stray)} goes with --from.`, 'Name the file with --from.');
    const pastes = await readPastes(context, args);
    const refs = distinctRefs(pastes);
    await refuseExternalIds(context, refs);
    for (const ref of refs) {
      if (!ref.token || looksGenuine(ref) || !args.includes(ref.token)) continue;
      await (await import('./customer-input.js')).refuseUser(context, ref.token);
    }
    return pastes;
  }
  if (args.length === 0) return [];
  throw badInput(
    'Purchases are named both as arguments and with --from.',
    'Use one or the other. Put quotes around a file name that has spaces.',
  );
}

function loneRef(refs: readonly Ref[], { options }: RefInput): Ref | undefined {
  return refs.length === 1 && options.out === undefined ? refs[0] : undefined;
}

import type { Paste } from '../../intake/paste.js';
import type { IdKind } from '../../intake/ref-table.js';
import type { Ref } from '../../intake/ref.js';
import { badInput, throwIfNotSetUp, type Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import type { Write } from '../../writes/types.js';
import { flagOf, type OptionSpecs, type OptionValues } from '../core/command.js';
import type { Context } from '../core/context.js';
import { printResults } from '../output/results.js';
import type { View } from '../output/view.js';
import { FILE_OPTIONS } from './file-options.js';
import { distinctRefs, readPastes, refuseExternalIds } from './refs.js';

/** The options of every command that takes REFs. */
export const REF_OPTIONS = {
  from: { value: 'FILE', help: 'a list, CSV, xlsx, JSON or Play report; - for standard input' },
  column: { value: 'NAME', help: "the file's column of tokens or order ids, by name or number" },
  ...FILE_OPTIONS,
} as const satisfies OptionSpecs;

export interface RefInput {
  args: string[];
  options: Partial<OptionValues<typeof REF_OPTIONS>>;
}

export interface WriteCommand {
  write(ref: Ref): Write;
  /** The column to go by in a file that has both. Default: the token. */
  prefer?: IdKind;
  /** Decides what a receipt or log means before anything is planned. Not used for `--from`. */
  narrow?(paste: Paste): Promise<Paste>;
}

export async function runPurchaseWrites(
  context: Context,
  input: RefInput,
  command: WriteCommand,
): Promise<number> {
  const pastes: Paste[] = [];
  for (const paste of await pastesOf(context, input)) {
    pastes.push((await command.narrow?.(paste)) ?? paste);
  }
  const refs = distinctRefs(pastes);
  const only = loneRef(refs, input);
  if (only)
    return (await import('../writes/single.js')).runSingleWrite(context, command.write(only));
  return (await import('./many-purchases.js')).writeToMany(context, input.options, refs, command);
}

export interface ReadCommand<Result> {
  view: View<Result>;
  read(session: Session, ref: Ref): Promise<Result>;
  /** Results with the same identity are printed once. */
  identity?(result: Result): string;
  /** Runs once the rows of a bulk run are checked, before any is read. It may refuse the run. */
  beforeBulkRun?(refs: Iterable<Ref>, rowCount: number): Promise<void>;
}

export async function runPurchaseReads<Result extends { error: Problem | null }>(
  context: Context,
  input: RefInput,
  command: ReadCommand<Result>,
): Promise<number> {
  const refs = distinctRefs(await pastesOf(context, input));
  const only = loneRef(refs, input);
  if (!only) {
    return (await import('./many-purchases.js')).readMany(context, input.options, refs, command);
  }
  const result = await command.read(await context.session(), only);
  throwIfNotSetUp(result.error);
  return printResults(context, command.view, [result]);
}

/** What the arguments hold, which is nothing when the purchases come from a file. */
export async function pastesOf(context: Context, { args, options }: RefInput): Promise<Paste[]> {
  if (options.from === undefined) {
    const stray = (['column', 'sheet', 'encoding', 'skipInvalid'] as const).find(
      (key) => options[key],
    );
    if (stray) throw badInput(`${flagOf(stray)} goes with --from.`, 'Name the file with --from.');
    const pastes = await readPastes(context, args);
    await refuseExternalIds(context, distinctRefs(pastes));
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

import type { Paste } from '../intake/paste.js';
import type { Ref } from '../intake/ref.js';
import type { Session } from '../operations/session.js';
import { runWrite } from '../operations/write/commit.js';
import { newId } from '../operations/write/claim.js';
import type { Write } from '../operations/write/types.js';
import { mapInOrder } from '../support/concurrency.js';
import { ExitTally, type Problem } from '../support/errors.js';
import type { OptionSpecs, OptionValues } from './command.js';
import { confirmed, runSingleWrite, writeOptions } from './confirm-write.js';
import type { Context } from './context.js';
import type { View } from './output/view.js';
import { distinctRefs, readPastes } from './refs.js';
import { writeRowsView } from './views/write.js';

/** The options of every command that takes REFs. */
export const REF_OPTIONS = {} as const satisfies OptionSpecs;

export interface RefInput {
  args: string[];
  options: OptionValues<typeof REF_OPTIONS>;
}

export interface WriteCommand {
  write(ref: Ref): Write;
  /** Decides what a receipt or log means before anything is planned. Not used for `--from`. */
  narrow?(paste: Paste): Promise<Paste>;
}

export async function runPurchaseWrites(
  context: Context,
  { args }: RefInput,
  command: WriteCommand,
): Promise<number> {
  const pastes: Paste[] = [];
  for (const paste of await readPastes(context, args))
    pastes.push((await command.narrow?.(paste)) ?? paste);
  const writes = distinctRefs(pastes).map((ref) => command.write(ref));
  const [only] = writes;
  if (only && writes.length === 1) return runSingleWrite(context, only);
  const session = await context.session();
  const options = writeOptions(context, newId('batch', context.clock.now()));
  if (!options.dryRun && !(await confirmed(context, `Go ahead with ${writes.length}?`))) return 5;
  return printAll(
    context,
    writeRowsView,
    mapInOrder(writes, 8, (write) => runWrite(session, write, options)),
  );
}

export interface ReadCommand<Result> {
  view: View<Result>;
  read(session: Session, ref: Ref): Promise<Result>;
  /** Results with the same identity are printed once. */
  identity?(result: Result): string;
}

export async function runPurchaseReads<Result extends { error: Problem | null }>(
  context: Context,
  { args }: RefInput,
  command: ReadCommand<Result>,
): Promise<number> {
  const refs = distinctRefs(await readPastes(context, args));
  const session = await context.session();
  return printAll(
    context,
    command.view,
    mapInOrder(refs, 8, (ref) => command.read(session, ref)),
  );
}

async function printAll<Result extends { error: Problem | null }>(
  context: Context,
  view: View<Result>,
  results: AsyncIterable<Result>,
): Promise<number> {
  const tally = new ExitTally();
  const sink = await context.output.open(view);
  for await (const result of results) {
    tally.add(result.error);
    await sink.add(result);
  }
  sink.close();
  return tally.exitCode;
}

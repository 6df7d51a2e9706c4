import { makeRef, type Ref } from '../../intake/ref.js';
import { KindMemory } from '../../operations/purchases/kind-memory.js';
import type { TaskResult } from '../../writes/batch/outage.js';
import type { Write } from '../../writes/types.js';
import type { Context } from '../core/context.js';
import { runBulkWrites } from '../writes/bulk.js';
import { runBulkReads, type BulkReadCommand } from './bulk-reads.js';
import type { RefInput, WriteCommand } from './purchase-commands.js';
import { refInput } from './ref-input.js';

export async function writeToMany(
  context: Context,
  options: RefInput['options'],
  refs: readonly Ref[],
  command: WriteCommand,
): Promise<number> {
  const { action } = command.write(makeRef({}));
  const kinds = new KindMemory();
  const writeFor = (ref: Ref): Write => ({
    ...command.write(ref),
    locate: (session) => command.write(kinds.hinted(ref)).locate(kinds.watching(session)),
  });
  const prefer = command.unit === 'order' ? 'order' : 'token';
  const extend = (ref: Ref) => ({ write: writeFor(ref) });
  const input = await refInput(context, options, refs, { prefer, extend, verb: action.name });
  return runBulkWrites(context, action, input, { columns: command.columns });
}

export async function readMany<Result extends TaskResult>(
  context: Context,
  options: RefInput['options'],
  refs: readonly Ref[],
  command: BulkReadCommand<Result>,
): Promise<number> {
  const { prefer = 'token' } = command;
  const input = await refInput(context, options, refs, { prefer, extend: () => ({}) });
  return runBulkReads(context, input, command);
}

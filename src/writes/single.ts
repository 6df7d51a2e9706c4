import { commitWrite } from './commit.js';
import type { Approver } from './consent.js';
import { DECLINED } from './consent.js';
import { prepareWrite } from './prepare.js';
import { failedResult } from './results.js';
import type { Session } from './session.js';
import type { Write, WriteResult } from './types.js';

/** Plans one write, has it previewed, asks, and carries it out. */
export async function writeOne(
  session: Session,
  write: Write,
  approver: Approver,
  preview: (planned: WriteResult) => void,
): Promise<WriteResult> {
  const prepared = await prepareWrite(session, write, { approver, batchId: null });
  if (!prepared.pending || approver.dryRun) return prepared.result;
  preview(prepared.result);
  const consent = await approver.ask('Go ahead?');
  if (!consent) return failedResult(prepared.result, DECLINED);
  return commitWrite(session, prepared, consent);
}

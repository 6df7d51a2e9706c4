import { problemOf } from '../support/errors.js';
import type { JudgedWrite, Judgement } from './judgement.js';
import type { Session } from './session.js';

export async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  try {
    const judgeAction = await session.judgeOf(write.action);
    if (judgeAction) return await judgeAction(session, write);
    return {
      status: 'undecided',
      why: `This playbill cannot judge "${write.action}". Upgrade it.`,
    };
  } catch (error) {
    const found = problemOf(error);
    if (found.code === 'interrupted') throw error;
    return { status: 'unreadable', problem: found };
  }
}

export function whyUndecided(judgement: Judgement): string {
  if (judgement.status === 'undecided') return judgement.why;
  if (judgement.status === 'unreadable')
    return `Reading it back failed: ${judgement.problem.message}`;
  return 'Google does not show it yet, but Google can be slow to show a change.';
}

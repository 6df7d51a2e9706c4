import type { ActionDeclaration } from '../writes/types.js';

/** Everything that playbill can change at Google. An action's code loads when it is needed. */
const ACTIONS: Record<string, () => Promise<{ default: ActionDeclaration }>> = {
  acknowledge: () => import('./acknowledge.js'),
  consume: () => import('./consume.js'),
  defer: () => import('./defer.js'),
  cancel: () => import('./cancel.js'),
  refund: () => import('./refund.js'),
  revoke: () => import('./revoke.js'),
  offer: () => import('./offer.js'),
  transition: () => import('./transition.js'),
  review: () => import('./review.js'),
  'external-report': () => import('./external-report.js'),
  'external-refund': () => import('./external-refund.js'),
};

export const ACTION_NAMES = Object.keys(ACTIONS);

/** `null` for an action that a newer playbill has recorded in a shared ledger. */
export async function loadAction(name: string): Promise<ActionDeclaration | null> {
  return (await ACTIONS[name]?.())?.default ?? null;
}

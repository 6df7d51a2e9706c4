import { abbreviate } from '../../../support/words.js';
import type { Style } from '../style.js';

type PurchaseIds = Partial<Record<'orderId' | 'token' | 'user' | 'reference', string | null>>;

/** What tells a person which purchase is meant. */
export function namesOf({ orderId, token, user, reference }: PurchaseIds, style: Style): string[] {
  return [
    orderId ?? (token && shortened(token, style)),
    user && `user ${user}`,
    reference && `reference ${reference}`,
  ].flatMap((name) => name || []);
}

export function shortened(id: string, style: Style): string {
  return style.isTerminal ? abbreviate(id) : id;
}

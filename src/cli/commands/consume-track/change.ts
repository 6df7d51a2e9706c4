import type { Ref } from '../../../intake/ref.js';
import type { GoodsChange, GoodsDetails } from '../../../operations/goods/goods.js';
import type { Session } from '../../../writes/session.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { identifier, wholeNumber } from '../../input/option-values.js';
import { runOnTokenOrRefs, type TokenInput } from '../../input/token-option.js';
import { goodsChangeView } from './view.js';

export const DETAIL_OPTIONS = {
  user: {
    value: 'USER',
    help: 'the user who bought it; this binds the token, as verify --claim does',
  },
  reference: { value: 'TEXT', help: 'your own order reference' },
  quantity: {
    value: 'N',
    help: 'the quantity that you expect; playbill refuses if Google has a different one',
  },
} as const satisfies OptionSpecs;

export function detailsFrom(options: OptionValues<typeof DETAIL_OPTIONS>): GoodsDetails {
  return {
    user: identifier('--user', options.user),
    reference: identifier('--reference', options.reference),
    quantity: quantityOf(options.quantity),
  };
}

export function quantityOf(text: string | undefined): number | null {
  return wholeNumber('--quantity', text, 1, 1_000_000);
}

/** Changes the record of each REF. Nothing is sent to Google, so there is no preview. */
export async function runChanges(
  context: Context,
  input: TokenInput,
  change: (session: Session, ref: Ref) => Promise<GoodsChange>,
): Promise<number> {
  return runOnTokenOrRefs(context, input, {
    view: goodsChangeView,
    read: change,
    changesPurchases: true,
  });
}

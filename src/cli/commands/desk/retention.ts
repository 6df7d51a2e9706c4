import { subscriptionCatalog } from '../../../actions/purchase/catalog-plan.js';
import { formatCatalogName, termsIn } from '../../../billing/catalog/catalog.js';
import { isPrepaid } from '../../../billing/purchase/purchase.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import { parseMoment } from '../../../support/time/moment.js';
import type { Context } from '../../core/context.js';
import { validatorFor, type Choice, type Prompter } from '../../core/prompter.js';
import type { Step } from './actions.js';

export function mayHaveRetentionSteps(found: FoundPurchase): boolean {
  return found.kind === 'subscription' && found.entitled === true && !isPrepaid(found);
}

/** Asks which offer or transition. The catalogue is read only now, so that a look-up stays quick. */
export async function chooseRetentionStep(
  context: Context,
  found: FoundPurchase,
  prompter: Prompter,
): Promise<Step | null> {
  const catalog = await subscriptionCatalog(await context.session(), found.packageName);
  if (catalog.warning) context.output.warn(catalog.warning);
  const ref = found.order?.orderId ?? found.token;
  const choices: Choice<Step | null>[] = [];
  const add = (label: string, command: string, ...options: string[]) =>
    choices.push({ label, value: { command, args: [ref, ...options] } });
  for (const item of found.items) {
    const plan = catalog.planOf(item);
    const aimed = item.targetedOffers.map(({ offerId }) => offerId);
    for (const offer of plan?.offers ?? []) {
      const { offerId, retention, state } = offer;
      if (retention !== 'per-user' || state !== 'active' || aimed.includes(offerId)) continue;
      const terms = termsIn(offer, found.region ?? '')?.description;
      add(`Offer ${offerId}${terms ? `: ${terms}` : ''}`, 'offer', '--offer', offerId);
    }
    for (const id of aimed) add(`Withdraw the offer ${id}`, 'offer', '--offer', id, '--withdraw');
    const which = found.items.length > 1 ? ['--item', item.productId] : [];
    if (item.transition) add('Cancel the pending transition', 'transition', ...which, '--cancel');
    else if (plan?.transitionTarget) {
      const target = formatCatalogName({ ...plan.transitionTarget, offerId: null });
      add(`Move it to ${target}`, 'transition', ...which, '--at');
    }
  }
  const none = 'Its plan has no retention offer and no transition target.';
  const question = choices.length > 0 || catalog.warning ? 'Which one?' : none;
  const step = await prompter.choose(question, [...choices, { label: 'Back', value: null }]);
  if (step?.args.at(-1) !== '--at') return step;
  const check = validatorFor(parseMoment);
  const day = await prompter.ask('What is the earliest date for the move, such as 2027-09-01?', {
    check,
  });
  return { ...step, args: [...step.args, day.trim()] };
}

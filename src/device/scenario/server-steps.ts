import { z } from 'zod';
import acknowledge from '../../actions/acknowledge.js';
import cancel from '../../actions/cancel.js';
import consume from '../../actions/consume.js';
import { findPurchase } from '../../actions/purchase/lookup.js';
import refund from '../../actions/refund.js';
import revoke from '../../actions/revoke.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import { PlaybillError } from '../../support/errors.js';
import { count } from '../../support/words.js';
import type { Write, WriteResult } from '../../writes/types.js';
import { productsOnSale } from '../../operations/catalog/catalog.js';
import { fields, MONEY, WRITE } from './samples.js';
import {
  boughtToken,
  defineStep,
  flag,
  onPurchase,
  requireMadeHere,
  shorthand,
  text,
  type StepContext,
  type StepOutput,
} from './step.js';
import { ANYTHING } from './values.js';

const PURCHASE = fields(
  'kind packageName token state entitled explanation test acknowledged needsAcknowledgement acknowledgeBy orderId linkedToken region expiresAt autoRenewing',
  {
    account: fields('accountId profileId'),
    cancellation: fields('by'),
    items: [
      fields(
        'productId entitled plan planId offerId phase expiresAt autoRenewing quantity consumed upcoming replacedBy',
        {
          offerTags: ['tag'],
          price: MONEY,
          replaces: fields('productId mode'),
        },
      ),
    ],
    warnings: ['warning'],
    raw: ANYTHING,
  },
);

export function lookUp({ session, packageName }: StepContext, token: string): Promise<Purchase> {
  return findPurchase(session, { packageName, token, kindHint: null });
}

export function refTo({ packageName, token, kind }: Purchase): Ref {
  return makeRef({ packageName, token, kindHint: kind });
}

export async function writeOnce(
  context: StepContext,
  write: Write,
): Promise<StepOutput & { result: WriteResult }> {
  const result = await context.driver.send(write);
  return { result, summary: result.summary, refusal: result.error };
}

/** A write on a purchase that this scenario made, once Google confirms that it is a test. */
function writeStep<Args extends { purchase: string }>(
  args: z.ZodType<Args>,
  write: (ref: Ref, args: Args) => Write,
) {
  return defineStep({
    args,
    sample: WRITE,
    changes: true,
    async run(context, given) {
      requireMadeHere(context.purchases, given.purchase);
      const purchase = await lookUp(context, given.purchase);
      if (purchase.test) return writeOnce(context, write(refTo(purchase), given));
      throw new PlaybillError('refused', 'Google says that this is not a test purchase.', {
        hint: 'A scenario changes only test purchases. Make the account a licence tester.',
        systemic: true,
      });
    },
  });
}

function purchaseAnd<Shape extends z.ZodRawShape>(shape: Shape) {
  return shorthand('purchase', z.strictObject({ purchase: boughtToken, ...shape }));
}

export const SERVER_STEPS = {
  'server.catalog': defineStep({
    args: z.strictObject({ region: text.toUpperCase().optional() }),
    sample: { productIds: ['product'] },
    async run({ session, packageName }, { region }) {
      const productIds = await productsOnSale(session, packageName, region);
      const summary = `${count(productIds.length, 'product')} on sale${region ? ` in ${region}` : ''}`;
      return { result: { productIds }, summary };
    },
  }),
  'server.verify': defineStep({
    args: onPurchase,
    sample: PURCHASE,
    async run(context, { purchase: token }) {
      const result = await lookUp(context, token);
      const access =
        result.entitled === null ? 'access unknown' : result.entitled ? 'access' : 'no access';
      const acknowledged = result.acknowledged ? ', acknowledged' : '';
      return { result, summary: `${result.state}, ${access}${acknowledged}` };
    },
  }),
  'server.acknowledge': writeStep(onPurchase, acknowledge.write),
  'server.consume': writeStep(onPurchase, consume.write),
  'server.cancel': writeStep(purchaseAnd({ final: flag.default(false) }), (ref, { final }) =>
    cancel.write({ ref, final }),
  ),
  'server.refund': writeStep(purchaseAnd({ revoke: flag }), (ref, args) =>
    refund.write({ ref, revoke: args.revoke }),
  ),
  'server.revoke': writeStep(
    purchaseAnd({ refund: z.enum(['full', 'prorated']).default('full'), item: text.optional() }),
    (ref, { refund: how, item }) => revoke.write({ ref, how: item ? { productId: item } : how }),
  ),
};

import { z } from 'zod';
import { count, listOf } from '../../support/words.js';
import { cartMistake, REPLACEMENT_MODES, TRIAL_PREFERENCES } from '../companion/cart.js';
import { playFailure } from '../companion/failures.js';
import { FEATURES, type PlayResponse } from '../companion/protocol.js';
import { finishPurchase, type FinishAction } from '../finish.js';
import { checkout } from '../sheet/checkout.js';
import { getExternalToken, showMessages } from '../sheet/dialogs.js';
import { TEST_CARD_NAMES } from '../sheet/next-move.js';
import {
  CART_ITEM,
  fields,
  OWNED_PURCHASE,
  DEVICE_PURCHASE,
  PRODUCT,
  RESPONSE,
} from './samples.js';
import { boughtToken, defineStep, flag, newestToken, noArgs, onPurchase } from './step.js';
import { requireMadeHere, shorthand, text, type StepOutput } from './step.js';

const item = z.strictObject({
  product: text,
  basePlan: text.optional(),
  purchaseOption: text.optional(),
  offer: text.optional(),
  tag: text.optional(),
  trial: z.enum(TRIAL_PREFERENCES).optional(),
  mode: z.enum(REPLACEMENT_MODES).optional(),
  oldProduct: text.optional(),
});
const link = z.strictObject({
  url: z.url({ protocol: /^https$/, error: 'Write an https address.' }),
  appDownload: flag.optional(),
  open: flag.optional(),
});
const cart = item.extend({
  addOns: z.array(shorthand('product', item)).optional(),
  replaces: boughtToken.optional(),
  replacesExternal: text.optional(),
  legacyReplacement: flag.optional(),
  accountId: text.optional(),
  profileId: text.optional(),
  personalized: flag.optional(),
  link: shorthand('url', link).optional(),
  card: z.enum([...TEST_CARD_NAMES, 'none']).default('approves'),
});

function toStepOutput(result: PlayResponse, summary: string): StepOutput {
  if (result.response === 'OK') return { result, summary };
  return { result, summary: result.response, refusal: playFailure(result).problem };
}

function finishStep(action: FinishAction) {
  return defineStep({
    args: onPurchase,
    sample: fields('alreadyDone attempts', RESPONSE),
    changes: true,
    async run(context, { purchase }) {
      requireMadeHere(context.purchases, purchase);
      const result = await finishPurchase(await context.connected(), action, purchase);
      return toStepOutput(result, `${result.alreadyDone ? 'already ' : ''}${action}d`);
    },
  });
}

export const DEVICE_STEPS = {
  'device.connect': defineStep({
    args: noArgs,
    sample: RESPONSE,
    run: async ({ companion, billing }) =>
      toStepOutput(await companion.ask('connect', { billing }), 'connected to Play'),
  }),
  'device.features': defineStep({
    args: noArgs,
    sample: { ...RESPONSE, features: fields(FEATURES.join(' ')) },
    async run(context) {
      const result = await (await context.connected()).ask('features');
      const lacking = Object.keys(result.features).filter((name) => !result.features[name]);
      return toStepOutput(
        result,
        lacking.length > 0 ? `all but ${listOf(lacking)}` : 'all supported',
      );
    },
  }),
  'device.country': defineStep({
    args: noArgs,
    sample: { ...RESPONSE, country: 'US' },
    async run(context) {
      const result = await (await context.connected()).ask('country');
      return toStepOutput(result, result.country ?? '');
    },
  }),
  'device.products': defineStep({
    args: z.union([text.transform((id) => [id]), z.array(text)], { error: 'List product ids.' }),
    sample: {
      ...RESPONSE,
      products: [PRODUCT],
      unfetched: [fields('productId reason explanation')],
    },
    async run(context, ids) {
      const result = await (await context.connected()).ask('products', { ids });
      const missing = result.unfetched.map(({ productId, reason }) => `; ${productId}: ${reason}`);
      return toStepOutput(result, `${count(result.products.length, 'product')}${missing.join('')}`);
    },
  }),
  'device.purchases': defineStep({
    args: noArgs,
    sample: fields('includesSuspended', { ...RESPONSE, purchases: [OWNED_PURCHASE] }),
    async run(context) {
      const result = await (await context.connected()).ask('purchases');
      return toStepOutput(result, `${count(result.purchases.length, 'purchase')} owned`);
    },
  }),
  'device.owned': defineStep({
    args: onPurchase,
    sample: fields('owned', { ...RESPONSE, purchase: OWNED_PURCHASE }),
    async run(context, args) {
      const { purchases, ...response } = await (await context.connected()).ask('purchases');
      const purchase = purchases.find(({ token }) => token === args.purchase) ?? null;
      // A query that failed says nothing about what is owned.
      const owned = response.response === 'OK' ? purchase !== null : null;
      const result = { ...response, owned, purchase };
      return toStepOutput(result, purchase ? `owned, ${purchase.state}` : 'not owned');
    },
  }),
  'device.buy': defineStep({
    args: shorthand('product', cart),
    sample: {
      ...RESPONSE,
      purchase: DEVICE_PURCHASE,
      external: fields('token originalId url', { productIds: ['product'] }),
      items: [CART_ITEM],
      tapped: true,
      shown: ['text'],
    },
    changes: true,
    mistake(args, billing) {
      if (billing === 'alternative-only')
        return 'Play sells nothing under alternative-only billing.';
      if (args.link && billing !== 'external-payments')
        return 'A link needs billing: external-payments.';
      return cartMistake(args);
    },
    async run(context, { card, ...args }) {
      if (args.replaces) requireMadeHere(context.purchases, args.replaces);
      const result = await checkout(await context.connected(), args, {
        ...context.windowOptions,
        offersChoice: context.billing === 'user-choice' || args.link !== undefined,
        card,
        onPurchase: (purchase) => context.purchases.add(newestToken(purchase)),
      });
      const { purchase, external } = result;
      if (external?.token) context.externalTokens.add(external.token);
      const bought = purchase && [listOf(purchase.productIds), purchase.orderId ?? purchase.state];
      return toStepOutput(
        result,
        bought?.join(', ') ?? (external ? 'your billing was chosen' : 'OK'),
      );
    },
  }),
  'device.acknowledge': finishStep('acknowledge'),
  'device.consume': finishStep('consume'),
  'device.messages': defineStep({
    args: noArgs,
    sample: fields('subscriptionUpdated token', RESPONSE),
    async run(context) {
      const result = await showMessages(await context.connected(), context.windowOptions);
      return toStepOutput(
        result,
        result.subscriptionUpdated ? 'a payment was fixed' : 'nothing to do',
      );
    },
  }),
  'device.external-token': defineStep({
    args: z.strictObject({ link: shorthand('url', link).optional() }),
    sample: fields('token', RESPONSE),
    mistake(args, billing) {
      if (billing === 'play' || billing === 'user-choice') {
        return `There is no token to ask for under billing: ${billing}.`;
      }
      if (args.link?.appDownload && args.link.open === false) {
        return 'Play always opens a link to an app download. Leave out open: false.';
      }
      const linksOut = billing === 'external-offer' || billing === 'external-content-link';
      return args.link && !linksOut ? `No link is launched here under billing: ${billing}.` : null;
    },
    async run(context, { link }) {
      const result = await getExternalToken(
        await context.connected(),
        link?.appDownload ? { ...link, open: true } : link,
        context.windowOptions,
      );
      if (result.token) context.externalTokens.add(result.token);
      return toStepOutput(result, `a token for ${context.billing}`);
    },
  }),
};

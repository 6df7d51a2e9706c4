import { parseCatalogName } from '../../../billing/catalog/catalog.js';
import {
  cartMistake,
  REPLACEMENT_MODES,
  toBuyParams,
  TRIAL_PREFERENCES,
  type Cart,
  type CartItem,
} from '../../../device/companion/cart.js';
import type { Companion } from '../../../device/companion/companion.js';
import { requireOk } from '../../../device/companion/failures.js';
import type { Result } from '../../../device/companion/protocol.js';
import { markOf } from '../../../device/device.js';
import { offerName, offerTerms } from '../../../device/offers.js';
import { checkout } from '../../../device/sheet/checkout.js';
import { TEST_CARD_NAMES } from '../../../device/sheet/next-move.js';
import { badInput, problemOf } from '../../../support/errors.js';
import { listOf } from '../../../support/words.js';
import { DECLINED } from '../../../writes/consent.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { printResults } from '../../output/results.js';
import { approverOf, checkedApprover } from '../../writes/approver.js';
import { agreeToRealPlay, BUYING_OPTIONS, DEVICE_OPTIONS, startCompanion } from './connect.js';
import { findOwned } from './owned-purchase.js';
import { deviceWriteView, failedWrite, plannedWrite, viewFor, type DeviceWrite } from './view.js';

const OPTIONS = {
  ...DEVICE_OPTIONS,
  basePlan: { value: 'ID', help: "a subscription's base plan" },
  purchaseOption: { value: 'ID', help: "a one-time product's purchase option" },
  offer: { value: 'ID', help: 'an offer (default: the plain price)' },
  tag: { value: 'TAG', help: 'the offer that has this tag' },
  trial: { value: 'HOW', choices: TRIAL_PREFERENCES, help: 'what to do about a free trial' },
  addOn: { value: 'PRODUCT', repeatable: true, help: 'also buy this product, as an add-on' },
  replaces: {
    value: 'PURCHASE',
    help: 'the subscription to change: its product id, token or order id',
  },
  mode: { value: 'MODE', choices: REPLACEMENT_MODES, help: 'how the old subscription is replaced' },
  legacyReplacement: { help: 'set the mode as libraries before 8.1 do' },
  accountId: { value: 'ID', help: 'an obfuscated account id' },
  profileId: { value: 'ID', help: 'an obfuscated profile id' },
  personalized: { help: 'say that the price is personalised' },
  userChoice: { help: "offer your own billing beside Play's; needs --manual" },
  card: { value: 'CARD', choices: TEST_CARD_NAMES, help: 'the test card (default: approves)' },
  manual: { help: 'tap nothing, and wait for you to answer the sheet' },
  ...BUYING_OPTIONS,
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

export default defineCommand({
  description:
    "Buys a product on the device through Play's purchase sheet. playbill taps the sheet only if the sheet shows a test card. Otherwise playbill closes it.",
  arguments: { '<product>': 'PRODUCT, PRODUCT:PLAN or PRODUCT:PLAN:OFFER' },
  options: OPTIONS,
  effect: 'changes-google',
  undo: 'Run playbill revoke. Google also refunds a test purchase by itself if it is not acknowledged within 3 minutes.',
  examples: [
    ['playbill device buy coins_100', 'Buy with the test card that approves'],
    ['playbill --sandbox device buy lifetime', 'Practise on the simulated phone'],
    ['playbill device buy premium:monthly --tag trial --dry-run', 'See which offer it would be'],
    [
      'playbill device buy premium:monthly --replaces basic --mode charge-full-price',
      'Change plans',
    ],
  ],
  async run(context, [product = ''], options) {
    const cart = cartOf(product, options);
    await checkedApprover(context);
    if (await agreeToRealPlay(context, options)) {
      context.output.warn('The phone buys from the real Google Play, whatever --api-url names.');
    }
    const companion = await startCompanion(context, options);
    if (options.userChoice) requireOk(await companion.ask('connect', { billing: 'user-choice' }));
    let instead = '';
    if (cart.replaces) {
      const { purchases } = requireOk(await companion.ask('purchases'));
      const old = await findOwned(context, purchases, cart.replaces);
      cart.replaces = old.token;
      instead = ` in place of ${listOf(old.productIds)} (${cart.mode ?? ''})`;
    }
    const { items } = requireOk(
      await companion.ask('buy', { ...toBuyParams(cart), preview: true }),
    );
    const planned = {
      ...plannedWrite('buy', product, `Buy ${describeItems(items)}${instead}.`),
      items,
    };
    const result = context.flags.dryRun
      ? planned
      : await confirmAndBuy(context, companion, cart, planned, options);
    const { phone } = companion.settings;
    return printResults(context, viewFor(phone, deviceWriteView), [
      { ...result, ...markOf(phone) },
    ]);
  },
});

function cartOf(product: string, options: Options): Cart {
  const { basePlan, purchaseOption, offer, tag, trial, replaces, mode } = options;
  const { legacyReplacement, accountId, profileId, personalized } = options;
  const item = itemNamed(product);
  if ((item.plan && (basePlan ?? purchaseOption)) || (item.offer && offer)) {
    throw badInput(
      'The plan or the offer is named twice.',
      'Name it after the product, or with its option.',
    );
  }
  const cart = {
    ...item,
    basePlan,
    purchaseOption,
    offer: offer ?? item.offer,
    tag,
    trial,
    addOns: options.addOn.map(itemNamed),
    replaces,
    mode,
    legacyReplacement,
    accountId,
    profileId,
    personalized,
  };
  const needsPerson = options.userChoice && !options.manual && '--user-choice needs --manual.';
  const mistake = cartMistake(cart) ?? needsPerson;
  if (mistake) throw badInput(mistake, 'See playbill device buy --help.');
  return cart;
}

function itemNamed(text: string): CartItem {
  const { productId, planId, offerId } = parseCatalogName(text);
  return { product: productId, plan: planId ?? undefined, offer: offerId ?? undefined };
}

async function confirmAndBuy(
  context: Context,
  companion: Companion,
  cart: Cart,
  planned: DeviceWrite,
  { card = 'approves', manual, userChoice }: Options,
): Promise<DeviceWrite> {
  const note = (text: string) => context.output.note(text);
  note(
    `${planned.summary} ${manual ? 'You choose how to pay.' : 'Only a test card will be used.'}`,
  );
  const approver = await approverOf(context);
  if (!(await approver.ask('Go ahead?'))) return failedWrite(planned, DECLINED);
  try {
    await companion.settings.phone.requireUsable(manual);
    const { purchase, external, items } = requireOk(
      await checkout(companion, cart, { card, manual, note, offersChoice: userChoice }),
    );
    const done = { ...planned, outcome: 'done' as const, purchase, external, items };
    if (external)
      return {
        ...done,
        summary: 'Your own billing was chosen. Report the sale with playbill external report.',
      };
    const what = describeItems(items);
    if (purchase?.state === 'pending' || purchase?.pendingUpdate)
      return { ...done, summary: `Ordered ${what}. The payment is pending.` };
    const warning = `Google refunds a test purchase unless it is acknowledged or consumed in 3 minutes: playbill device acknowledge ${purchase?.productIds[0] ?? cart.product}`;
    return {
      ...done,
      summary: `Bought ${what}.`,
      warnings: purchase?.acknowledged ? [] : [warning],
    };
  } catch (error) {
    return failedWrite(planned, problemOf(error));
  }
}

function describeItems(items: Result<'buy'>['items']): string {
  return listOf(
    items.map(
      ({ productId, offer }) =>
        `${productId} (${offer ? `${offerName(offer)}: ${offerTerms(offer)}` : 'kept as it is'})`,
    ),
  );
}

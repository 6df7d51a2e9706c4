import { REPLACEMENT_MODES } from '../../../sandbox/index.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { numberOption, purchaseView, withSandbox } from './shared.js';

const spelling = (mode: string) => mode.toLowerCase().replaceAll('_', '-');

export default defineCommand({
  description:
    'Buys a product as a customer would. `playbill --sandbox catalog list` shows what is on sale.',
  arguments: { '<product>': 'a product id, such as premium, basic, coins_100 or lifetime' },
  options: {
    name: { value: 'NAME', help: 'what to call the purchase (default: purchase-N)' },
    plan: { value: 'ID', help: "base plan or purchase option (default: the product's first)" },
    offer: { value: 'ID', help: 'an offer of that plan' },
    addOn: {
      value: 'PRODUCT',
      repeatable: true,
      help: 'another product to buy with it, under the same token',
    },
    quantity: { value: 'N', help: 'how many to buy, if the product allows more than one' },
    region: {
      value: 'CC',
      help: "a country where the plan is sold (default: US, or else the plan's first country)",
    },
    accountId: { value: 'ID', help: 'the obfuscated account id that the app sets' },
    profileId: { value: 'ID', help: 'the obfuscated profile id that the app sets' },
    acknowledged: { help: 'acknowledge it at once, as a working app would' },
    pending: { help: 'leave the payment pending' },
    tester: { help: 'buy as a licence tester, whose month lasts five minutes' },
    promo: { help: 'buy with a promo code, which creates no order' },
    replaces: { value: 'PURCHASE', help: 'the subscription to upgrade, downgrade or top up' },
    mode: {
      value: 'MODE',
      choices: REPLACEMENT_MODES.map(spelling),
      help: 'how the old subscription is replaced',
    },
    resubscribes: {
      value: 'PURCHASE',
      help: 'the expired subscription to buy again in the Play Store',
    },
  },
  effect: 'changes-local',
  examples: [
    ['playbill sandbox buy premium --offer free-trial --name ada', 'Start a free trial'],
    ['playbill sandbox buy coins_100 --quantity 3 --pending', 'Three packs, to be paid in cash'],
    [
      'playbill sandbox buy basic --replaces renewed --mode deferred',
      'Downgrade at the next renewal',
    ],
  ],
  async run(context, [productId = ''], { plan, offer, addOn, quantity, mode, ...options }) {
    const order = {
      ...options,
      productId,
      planId: plan,
      offerId: offer,
      addOns: addOn,
      quantity: numberOption('--quantity', quantity),
      replacementMode: REPLACEMENT_MODES.find((known) => spelling(known) === mode),
    };
    const purchase = await withSandbox(context, (sandbox) => sandbox.buy(order));
    await context.output.print(purchaseView(`Bought ${purchase.productId} in the sandbox.`), [
      purchase,
    ]);
    return EXIT.ok;
  },
});

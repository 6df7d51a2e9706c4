import { EventEmitter } from 'node:events';
import { PlayStore as SimulatedStore } from '../../../src/device/simulated/play-store.js';
import { notice } from '../../../src/device/simulated/windows.js';
import { TEST_CARDS } from '../../../src/device/sheet/next-move.js';
import type { Sandbox } from '../../../src/sandbox/index.js';
import { PlayAccount } from './play-account.js';
import { queryProducts, toOrder } from './play-catalog.js';

export const { approves: APPROVES, declines: DECLINES, 'slow-approves': SLOW } = TEST_CARDS;
export const REAL_CARD = 'Visa-4242';

const PROGRAMS = { 1: 'external-content-link', 3: 'external-offer', 4: 'external-payments' };
const OK = { responseCode: 0 };
const mistake = (debugMessage) => ({ responseCode: 5, debugMessage });

/** A response code in place of the work, or the work done and its answer `lost` or an `error`. */
type Fault = number | 'silence' | 'lost' | 'error-after';

/**
 * The simulated phone's Play Store, behind java/…/FakeBillingClient.java, with faults and a real card.
 * It emits `window` when one opens and `paid` when a purchase is made.
 */
export class PlayStore extends SimulatedStore {
  declare readonly account: PlayAccount;
  private readonly events = new EventEmitter();
  readonly on = this.events.on.bind(this.events);
  readonly once = this.events.once.bind(this.events);
  readonly off = this.events.off.bind(this.events);
  /** Every call from the library. */
  readonly calls: { call: string; params }[] = [];
  /** Faults for the next calls of each name. `result` is the purchase sheet's answer. */
  faults: Record<string, Fault[]> = {};
  realCharges = 0;
  doubled = false;
  locked = false;
  asksPassword = false;
  unsupported: string[] = [];
  productNames: Record<string, string> = {};
  payButton: string | undefined;
  /** A slow card clears once the app has listed it as pending this many times. */
  listingsUntilPaid = 2;
  /** Xiaomi's Android drops an app's request to open its window, and says nothing. */
  deniesWindows = false;
  push: (name: string, fields?: object) => void = () => undefined;
  private client;
  private readonly listings = new Map<string, number>();

  constructor(sandbox: Sandbox) {
    super(new PlayAccount(sandbox));
  }

  attach(send) {
    this.window = null;
    this.push = (name, fields = {}) => this.twice(() => send(name, fields));
  }

  handle(call, params, send) {
    this.calls.push({ call, params });
    const fault = this.faults[call]?.shift();
    const reply = (fields) => this.twice(() => send(fields));
    if (typeof fault === 'number') reply({ responseCode: fault });
    else if (fault === 'lost') this.answers[call](params, () => undefined);
    else if (fault === 'error-after') this.answers[call](params, () => reply({ responseCode: 12 }));
    else if (fault !== 'silence') this.answers[call](params, reply);
  }

  callsTo(name) {
    return this.calls.filter(({ call }) => call === name).map(({ params }) => params);
  }

  showApp() {
    this.window = null;
    if (!this.locked && !this.deniesWindows) this.push('resume');
  }

  /** Taps a row by its text, as a person would. */
  press(text) {
    this.window!.rows.find(([label]) => label === text)![1]!();
  }

  /** Tells the app of a purchase, whoever made it. */
  announce(token) {
    this.push('purchases', { ...OK, value: [this.account.asLibrary(token)] });
  }

  show(window) {
    super.show(window);
    this.push('pause');
    this.events.emit('window');
  }

  product(productId) {
    const product = super.product(productId);
    const name = this.productNames[productId];
    return name ? { ...product, name } : product;
  }

  private readonly answers = {
    connect: (client, reply) => {
      this.client = client;
      reply(OK);
    },
    close: () => undefined,
    feature: ({ feature }, reply) =>
      reply(this.unsupported.includes(feature) ? { responseCode: -2 } : OK),
    config: (_, reply) => reply({ ...OK, value: { countryCode: this.account.country } }),
    products: ({ productList }, reply) => {
      const types = new Set(productList.map(({ productType }) => productType));
      if (types.size !== 1) return reply(mistake('Ask for products of exactly one type.'));
      reply({ ...OK, value: queryProducts(productList, (id) => this.product(id)) });
    },
    purchases: ({ productType, includeSuspendedSubscriptions }, reply) => {
      if (includeSuspendedSubscriptions && this.unsupported.includes('nnn'))
        return reply({ responseCode: -2 });
      const tokens = this.account.owned(productType, includeSuspendedSubscriptions);
      reply({ ...OK, value: tokens.map((token) => this.account.asLibrary(token)) });
      for (const token of tokens) this.clearIfSlow(token);
    },
    acknowledge: ({ purchaseToken }, reply) =>
      reply(this.account.finish('acknowledge', purchaseToken)),
    consume: ({ purchaseToken }, reply) => reply(this.account.finish('consume', purchaseToken)),
    launch: (flow, reply) => {
      let order;
      try {
        order = toOrder(flow, (token) => this.account.sandbox.purchase(token).planId);
      } catch (error) {
        return reply(mistake(String(error)));
      }
      reply(OK);
      const offersChoice = this.client.userChoice || flow.developerBillingOption;
      const product = this.product(order.productId);
      this[offersChoice ? 'offerChoice' : 'openSheet'](product, order, (ending) =>
        this.endFlow(flow, ending),
      );
    },
    messages: (_, reply) =>
      this.showMessages(({ token }) =>
        reply({ value: { responseCode: token ? 1 : 0, purchaseToken: token } }),
      ),
    externalAvailable: (params, reply) =>
      reply(this.isEnabled(params) ? OK : mistake('Not enabled.')),
    externalToken: (params, reply) => {
      if (!this.isEnabled(params)) return reply(mistake('Not enabled.'));
      reply({
        ...OK,
        value: { externalTransactionToken: this.externalToken() },
      });
    },
    informationDialog: (_, reply) => this.inform('billing', ({ answer }) => reply(answer)),
    externalLink: (params, reply) => {
      if (!this.isEnabled(params)) return reply(mistake('Not enabled.'));
      this.inform('link', ({ answer }) => reply(answer));
    },
  };

  private isEnabled({ billingProgram }) {
    return billingProgram
      ? billingProgram === this.client.billingProgram
      : this.client.alternativeOnly;
  }

  private externalToken() {
    const { userChoice, alternativeOnly, billingProgram } = this.client;
    if (userChoice) return this.account.externalToken('user-choice');
    return this.account.externalToken(
      alternativeOnly ? 'alternative-only' : PROGRAMS[billingProgram],
    );
  }

  private endFlow(flow, { answer, token, choseOwnBilling }) {
    const choice = {
      products: flow.productDetailsParamsList.map(({ productDetails }) => ({ id: productDetails })),
      originalExternalTransactionId: flow.subscriptionUpdateParams?.originalExternalTransactionId,
    };
    if (token) this.announce(token);
    else if (!choseOwnBilling) {
      this.push('purchases', {
        ...answer,
        onPurchasesUpdatedSubResponseCode: answer.subResponse ? 1 : 0,
      });
    } else if (this.client.userChoice) {
      this.push('userChoice', { ...choice, externalTransactionToken: this.externalToken() });
    } else
      this.push('developerBilling', { ...choice, linkUri: flow.developerBillingOption.linkUri });
  }

  protected end(onEnd, ending) {
    super.end(onEnd, ending);
    this.showApp();
  }

  protected buttonFor(product) {
    return this.payButton ?? super.buttonFor(product);
  }

  protected methodsFor(product, order) {
    return [REAL_CARD, ...super.methodsFor(product, order)];
  }

  protected pay(order, onEnd) {
    if (!this.asksPassword) return super.pay(order, onEnd);
    const cancel = () => this.end(onEnd, { answer: { responseCode: 1 } });
    this.show(notice('Enter your password', 'Verify', () => undefined, cancel));
  }

  protected paid(token, onEnd) {
    if (this.wallet.method === REAL_CARD) this.realCharges++;
    if (this.wallet.method === SLOW) this.listings.set(token, 0);
    this.events.emit('paid', token);
    const fault = this.faults.result?.shift();
    if (fault === 'lost') this.show({ rows: [['Processing']], onBack: () => undefined });
    else if (fault) this.end(onEnd, { answer: { responseCode: 12 } });
    else super.paid(token, onEnd);
  }

  private clearIfSlow(token) {
    if (!this.listings.has(token)) return;
    this.listings.set(token, this.listings.get(token)! + 1);
    if (this.listings.get(token)! < this.listingsUntilPaid) return;
    this.listings.delete(token);
    this.account.sandbox.trigger('pay', token);
    this.announce(token);
  }

  private twice(send) {
    send();
    if (this.doubled) send();
  }
}

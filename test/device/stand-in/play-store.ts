import { EventEmitter } from 'node:events';
import type { Sandbox } from '../../../src/sandbox/index.js';
import { PlayAccount } from './play-account.js';
import { queryProducts, toOrder } from './play-catalog.js';
import { APPROVES, DECLINES, notice, purchaseSheet, REAL_CARD, SLOW } from './play-windows.js';
import type { Window } from './play-windows.js';

const OK = { responseCode: 0 };
const CANCELED = { responseCode: 1 };
const mistake = (debugMessage) => ({ responseCode: 5, debugMessage });

/** A response code in place of the work, or the work done and its answer `lost` or an `error`. */
type Fault = number | 'silence' | 'lost' | 'error-after';

/**
 * The Play Store app, behind java/…/FakeBillingClient.java and in front of the sandbox.
 * It emits `window` when one opens and `paid` when a purchase is made.
 */
export class PlayStore extends EventEmitter {
  readonly account: PlayAccount;
  readonly wallet = { method: APPROVES };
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
  window: Window | null = null;
  push: (name: string, fields?: object) => void = () => undefined;
  private client;
  private readonly listings = new Map<string, number>();

  constructor(sandbox: Sandbox) {
    super();
    this.account = new PlayAccount(sandbox);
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
    if (!this.locked) this.push('resume');
  }

  /** Taps a row by its text, as a person would. */
  press(text) {
    this.window!.rows.find(([label]) => label === text)![1]!();
  }

  /** Tells the app of a purchase, whoever made it. */
  announce(token) {
    this.push('purchases', { ...OK, value: [this.account.describe(token)] });
  }

  show(window: Window) {
    this.window = window;
    this.push('pause');
    this.emit('window');
  }

  private readonly answers = {
    connect: (client, reply) => {
      this.client = client;
      reply(OK);
    },
    close: () => undefined,
    feature: ({ feature }, reply) =>
      reply(this.unsupported.includes(feature) ? { responseCode: -2 } : OK),
    config: (_, reply) => reply({ ...OK, value: { countryCode: 'US' } }),
    products: ({ productList }, reply) => {
      const types = new Set(productList.map(({ productType }) => productType));
      if (types.size !== 1) return reply(mistake('Ask for products of exactly one type.'));
      reply({ ...OK, value: queryProducts(productList, this.productNames) });
    },
    purchases: ({ productType, includeSuspendedSubscriptions }, reply) => {
      if (includeSuspendedSubscriptions && this.unsupported.includes('nnn'))
        return reply({ responseCode: -2 });
      const tokens = this.account.owned(productType, includeSuspendedSubscriptions);
      reply({ ...OK, value: tokens.map((token) => this.account.describe(token)) });
      for (const token of tokens) this.clearIfSlow(token);
    },
    acknowledge: ({ purchaseToken }, reply) =>
      reply({ responseCode: this.account.finish('acknowledge', purchaseToken) }),
    consume: ({ purchaseToken }, reply) =>
      reply({ responseCode: this.account.finish('consume', purchaseToken) }),
    launch: (flow, reply) => {
      let order;
      try {
        order = toOrder(flow, (token) => this.account.sandbox.purchase(token).planId);
      } catch (error) {
        return reply(mistake(String(error)));
      }
      reply(OK);
      const offersChoice = this.client.userChoice || flow.developerBillingOption;
      if (offersChoice) this.offerChoice(flow, order);
      else this.openSheet(order);
    },
    messages: (_, reply) => {
      const { sandbox } = this.account;
      const unpaid = this.account.tokens.find(
        (token) => sandbox.purchase(token).state === 'on-hold',
      );
      if (!unpaid) return reply({ value: { responseCode: 0 } });
      const fix = () => {
        sandbox.trigger('fix-card', unpaid);
        this.finishWith(reply, { value: { responseCode: 1, purchaseToken: unpaid } })();
      };
      this.show(
        notice(
          'Payment declined',
          'Fix',
          fix,
          this.finishWith(reply, { value: { responseCode: 0 } }),
        ),
      );
    },
    externalAvailable: (params, reply) =>
      reply(this.isEnabled(params) ? OK : mistake('Not enabled.')),
    externalToken: (params, reply) => {
      if (!this.isEnabled(params)) return reply(mistake('Not enabled.'));
      reply({
        ...OK,
        value: { externalTransactionToken: this.account.externalToken(this.client) },
      });
    },
    informationDialog: (_, reply) => this.inform('Payments are not handled by Google Play', reply),
    externalLink: (params, reply) => {
      if (!this.isEnabled(params)) return reply(mistake('Not enabled.'));
      this.inform('You are leaving Google Play', reply);
    },
  };

  private isEnabled({ billingProgram }) {
    return billingProgram
      ? billingProgram === this.client.billingProgram
      : this.client.alternativeOnly;
  }

  private inform(text, reply) {
    this.show(
      notice(text, 'Continue', this.finishWith(reply, OK), this.finishWith(reply, CANCELED)),
    );
  }

  private finishWith(send, fields) {
    return () => {
      this.window = null;
      send(fields);
      this.showApp();
    };
  }

  private endFlow(fields) {
    return this.finishWith((result) => this.push('purchases', result), fields);
  }

  private offerChoice(flow, order) {
    const products = [{ id: order.productId }];
    const originalExternalTransactionId =
      flow.subscriptionUpdateParams?.originalExternalTransactionId;
    const choice = { products, originalExternalTransactionId };
    const developer = () =>
      this.client.userChoice
        ? this.push('userChoice', {
            ...choice,
            externalTransactionToken: this.account.externalToken(this.client),
          })
        : this.push('developerBilling', {
            ...choice,
            linkUri: flow.developerBillingOption.linkUri,
          });
    this.show({
      rows: [
        ['Choose how to check out'],
        ['Example', this.finishWith(developer, null)],
        ['Google Play', () => this.openSheet(order)],
      ],
      onBack: this.endFlow(CANCELED),
    });
  }

  private openSheet(order) {
    const query = ['inapp', 'subs'].map((productType) => ({
      productId: order.productId,
      productType,
    }));
    const [{ name, productType }] = queryProducts(query, this.productNames).productDetailsList;
    const button = this.payButton ?? (productType === 'subs' ? 'Subscribe' : '1-tap buy');
    const show = (window) => this.show(window);
    const [pay, cancel] = [() => this.pay(order), this.endFlow(CANCELED)];
    show(purchaseSheet({ title: name, button, wallet: this.wallet, show, pay, cancel }));
  }

  private pay(order) {
    const { method } = this.wallet;
    const fail = (text, fields) => this.show(notice(text, 'Got it', this.endFlow(fields)));
    if (this.asksPassword)
      return this.show(notice('Enter your password', 'Verify', undefined, this.endFlow(CANCELED)));
    if (method === DECLINES) {
      return fail('Declined by always denied test instrument', {
        responseCode: 3,
        onPurchasesUpdatedSubResponseCode: 1,
      });
    }
    let token;
    try {
      token = this.account.buy({
        ...order,
        tester: method !== REAL_CARD,
        pending: method === SLOW,
      });
    } catch (error) {
      return fail(
        'Error',
        error.code === 'already-owned' ? { responseCode: 7 } : mistake(error.message),
      );
    }
    if (method === REAL_CARD) this.realCharges++;
    if (method === SLOW) this.listings.set(token, 0);
    this.emit('paid', token);
    const fault = this.faults.result?.shift();
    if (fault === 'lost') this.show({ rows: [['Processing']], onBack: () => undefined });
    else if (fault) this.endFlow({ responseCode: 12 })();
    else this.endFlow({ ...OK, value: [this.account.describe(token)] })();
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

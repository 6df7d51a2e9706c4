import { SANDBOX_PACKAGE, type Sandbox } from '../../../src/sandbox/index.js';
import { TYPES } from './play-catalog.js';

const PURCHASES = `/androidpublisher/v3/applications/${SANDBOX_PACKAGE}/purchases`;
const LISTED = ['pending', 'purchased', 'active', 'canceled', 'grace'];
const PROGRAMS = { 1: 'external-content-link', 3: 'external-offer', 4: 'external-payments' };
const SUSPENDED = ['on-hold', 'paused'];

/** The Google account on the phone. Its purchases live in the sandbox. */
export class PlayAccount {
  readonly tokens: string[] = [];
  isTester = true;
  private readonly orders = new Map();

  constructor(readonly sandbox: Sandbox) {}

  /** Buys without a sheet, as the Play Store itself or another phone would. */
  buy(order) {
    const { token } = this.sandbox.buy({ customer: 'phone', region: 'US', tester: true, ...order });
    this.tokens.push(token);
    this.orders.set(token, order);
    return token;
  }

  owned(type, includeSuspended) {
    const states = includeSuspended ? [...LISTED, ...SUSPENDED] : LISTED;
    return this.tokens.filter((token) => {
      const { kind, state } = this.sandbox.purchase(token);
      return TYPES[kind] === type && states.includes(state) && !this.changedToken(token);
    });
  }

  /** The purchase as the library's Purchase. */
  describe(token) {
    const changed = this.changedToken(token);
    if (changed) return this.describe(changed);
    const { kind, state, orderIds, acknowledged } = this.sandbox.purchase(token);
    const { accountId, profileId } = this.orders.get(token);
    const update = this.tokens.find((other) => this.changedToken(other) === token);
    return {
      purchaseToken: token,
      orderId: state === 'pending' ? null : orderIds[0],
      packageName: SANDBOX_PACKAGE,
      products: this.productsOf(token),
      purchaseState: state === 'pending' ? 2 : 1,
      purchaseTime: String(this.sandbox.now()),
      quantity: 1,
      acknowledged,
      autoRenewing: kind === 'subscription' && state === 'active',
      suspended: SUSPENDED.includes(state),
      accountIdentifiers: accountId && {
        obfuscatedAccountId: accountId,
        obfuscatedProfileId: profileId,
      },
      pendingPurchaseUpdate: update && { purchaseToken: update, products: this.productsOf(update) },
      originalJson: JSON.stringify({ packageName: SANDBOX_PACKAGE, purchaseToken: token }),
      signature: 'unsigned',
    };
  }

  /** Acknowledges or consumes, and returns the response code. */
  finish(action, token) {
    if (![...this.owned('inapp', true), ...this.owned('subs', true)].includes(token)) return 8;
    const { kind, productId, acknowledged } = this.sandbox.purchase(token);
    if (action === 'acknowledge' && acknowledged) return 0;
    const url = `${PURCHASES}/${kind}s/${productId}/tokens/${token}:${action}`;
    const headers = { authorization: 'Bearer phone', 'content-type': 'application/json' };
    const body = action === 'acknowledge' ? '{}' : undefined;
    return this.sandbox.handle({ method: 'POST', url, headers, body }).status < 300 ? 0 : 5;
  }

  externalToken({ userChoice, alternativeOnly, billingProgram }) {
    const program = userChoice
      ? 'user-choice'
      : alternativeOnly
        ? 'alternative-only'
        : PROGRAMS[billingProgram];
    return this.sandbox.externalToken({ program, tester: this.isTester });
  }

  /** While a plan change awaits payment, the phone lists the old purchase and not the new one. */
  private changedToken(token) {
    return this.sandbox.purchase(token).state === 'pending' && this.orders.get(token).replaces;
  }

  private productsOf(token) {
    const { productId, addOns = [], replaces, replacementMode } = this.orders.get(token);
    if (replacementMode === 'DEFERRED') return this.productsOf(replaces);
    return [productId, ...addOns.map((addOn) => addOn.productId)];
  }
}

import { SandboxError } from '../../sandbox/index.js';
import type { App, BuyOptions, CustomerPurchase, Sandbox } from '../../sandbox/index.js';
import { MINUTE, SECOND } from '../../support/time/time.js';
import type { BillingMode, SentPurchase } from '../companion/protocol.js';
import type { FinishAction } from '../finish.js';
import { TEST_CARDS } from '../sheet/next-move.js';
import { countryFor } from './catalog.js';
import { answer, OK, type Answer } from './responses.js';

const CUSTOMER = 'simulated-phone';

/** What a card does after the purchase. On a real phone, each takes a few minutes. */
const LATER = [
  { card: TEST_CARDS['slow-approves'], event: 'pay', pending: true, afterMs: 5 * SECOND },
  { card: TEST_CARDS['slow-declines'], event: 'abandon', pending: true, afterMs: 5 * SECOND },
  { card: TEST_CARDS.chargeback, event: 'chargeback', pending: false, afterMs: MINUTE },
] as const;

/** The Google account on the phone. All that it owns is kept in the sandbox. */
export class PlayAccount {
  readonly app: App;
  readonly country: string;
  isTester = true;

  constructor(readonly sandbox: Sandbox) {
    this.app = sandbox.app();
    this.country = countryFor(this.app);
  }

  /** Returns the token. The card is kept as the purchase's description, for a later command. */
  buy(order: BuyOptions, card: string = TEST_CARDS.approves): string {
    return this.sandbox.buy({
      customer: CUSTOMER,
      region: this.country,
      description: card,
      tester: Object.values<string>(TEST_CARDS).includes(card),
      pending: LATER.some((later) => later.card === card && later.pending),
      ...order,
    }).token;
  }

  /** While a plan change awaits payment, the phone lists it inside the old purchase. */
  purchases(): SentPurchase[] {
    const held = this.sandbox.ownedBy(CUSTOMER);
    const changes = held.filter(
      ({ status, replaces }) =>
        status === 'pending' && held.some(({ token }) => token === replaces),
    );
    return held
      .filter((purchase) => !changes.includes(purchase))
      .map((purchase) =>
        this.describe(
          purchase,
          changes.find(({ replaces }) => replaces === purchase.token),
        ),
      );
  }

  find(token: string): SentPurchase | undefined {
    return this.purchases().find(
      (each) => each.token === token || each.pendingUpdate?.token === token,
    );
  }

  finish(action: FinishAction, token: string): Answer {
    const outcome = this.sandbox.finishInApp(CUSTOMER, action, token);
    if (outcome === 'done') return OK;
    return answer(outcome === 'not-owned' ? 'ITEM_NOT_OWNED' : 'DEVELOPER_ERROR');
  }

  /** The token of a subscription whose payment has failed. */
  unpaid(): string | undefined {
    const held = this.sandbox.ownedBy(CUSTOMER);
    return held.find(({ status }) => status === 'grace' || status === 'hold')?.token;
  }

  externalToken(program: Exclude<BillingMode, 'play'>): string {
    return this.sandbox.externalToken({ program, tester: this.isTester });
  }

  /** Lets slow cards clear or decline, and chargebacks arrive, once their time has come. */
  settleCards(): void {
    for (const { token, description, status, boughtAt } of this.sandbox.ownedBy(CUSTOMER)) {
      const later = LATER.find(({ card }) => card === description);
      if (later?.pending !== (status === 'pending')) continue;
      if (this.sandbox.now() < boughtAt + later.afterMs) continue;
      try {
        this.sandbox.trigger(later.event, token);
      } catch (error) {
        // An order that was refunded meanwhile cannot be charged back.
        if (!(error instanceof SandboxError)) throw error;
      }
    }
  }

  private describe(purchase: CustomerPurchase, change?: CustomerPurchase): SentPurchase {
    const { token, kind, status, productIds, quantity, acknowledged, autoRenewing } = purchase;
    return {
      token,
      kind,
      orderId: status === 'pending' ? null : purchase.firstOrderId,
      packageName: this.app.packageName,
      productIds,
      state: status === 'pending' ? 'pending' : 'purchased',
      purchaseTimeMillis: purchase.boughtAt,
      quantity,
      acknowledged,
      autoRenewing,
      suspended: status === 'hold' || status === 'paused',
      accountId: purchase.accountId,
      profileId: purchase.profileId,
      pendingUpdate: change ? { token: change.token, productIds: change.productIds } : null,
      ...this.sandbox.receipt(token),
    };
  }
}

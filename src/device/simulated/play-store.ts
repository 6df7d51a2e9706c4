import { SandboxError, type BuyOptions } from '../../sandbox/index.js';
import type { SentProduct } from '../companion/protocol.js';
import { TEST_CARDS } from '../sheet/next-move.js';
import type { PlayAccount } from './account.js';
import { findProduct } from './catalog.js';
import { answer, CANCELED, DECLINED, OK, type Answer } from './responses.js';
import { notice, purchaseSheet, type Window } from './windows.js';

/** How a window ended. `token` names what was bought or paid for. */
export interface Ending {
  answer: Answer;
  token?: string;
  choseOwnBilling?: true;
}

export type OnEnd = (ending: Ending) => void;

/** The Play Store app: its windows in front, and the sandbox behind. */
export class PlayStore {
  readonly wallet: { method: string } = { method: TEST_CARDS.approves };
  window: Window | null = null;

  constructor(readonly account: PlayAccount) {}

  product(productId: string): ReturnType<typeof findProduct> {
    return findProduct(this.account.app, this.account.country, productId);
  }

  /** Asks first whose billing to use. */
  offerChoice(product: SentProduct, order: BuyOptions, onEnd: OnEnd): void {
    const own = () => this.end(onEnd, { answer: OK, choseOwnBilling: true });
    this.show({
      rows: [
        ['Choose how to check out'],
        ['Example', own],
        ['Google Play', () => this.openSheet(product, order, onEnd)],
      ],
      onBack: () => this.end(onEnd, { answer: CANCELED }),
      onAgree: own,
    });
  }

  openSheet(product: SentProduct, order: BuyOptions, onEnd: OnEnd): void {
    const methods = this.methodsFor(product, order);
    if (!methods.includes(this.wallet.method)) this.wallet.method = TEST_CARDS.approves;
    this.show(
      purchaseSheet({
        title: product.name ?? product.productId,
        button: this.buttonFor(product),
        wallet: this.wallet,
        methods,
        show: (window) => this.show(window),
        pay: () => this.pay(order, onEnd),
        cancel: () => this.end(onEnd, { answer: CANCELED }),
      }),
    );
  }

  /** Shows the message about a failed payment, if there is one. */
  showMessages(onEnd: OnEnd): void {
    const token = this.account.unpaid();
    if (!token) {
      onEnd({ answer: OK });
      return;
    }
    const fix = () => {
      this.account.sandbox.trigger('fix-card', token);
      this.end(onEnd, { answer: OK, token });
    };
    this.show(notice('Payment declined', 'Fix', fix, () => this.end(onEnd, { answer: OK })));
  }

  /** Shows the notice that comes before billing outside Play. */
  inform(about: 'billing' | 'link', onEnd: OnEnd): void {
    const text =
      about === 'link' ? 'You are leaving Google Play' : 'Payments are not handled by Google Play';
    const ending = (given: Answer) => () => this.end(onEnd, { answer: given });
    this.show(notice(text, 'Continue', ending(OK), ending(CANCELED)));
  }

  protected show(window: Window): void {
    this.window = window;
  }

  protected end(onEnd: OnEnd, ending: Ending): void {
    this.window = null;
    onEnd(ending);
  }

  protected buttonFor({ kind }: SentProduct): string {
    return kind === 'subscription' ? 'Subscribe' : '1-tap buy';
  }

  /** Play offers no slow card for a plan that renews. */
  protected methodsFor({ offers }: SentProduct, { planId }: BuyOptions): string[] {
    const plan = offers.find(({ basePlanId }) => basePlanId === planId);
    const renews = plan?.phases.at(-1)?.recurrence === 'infinite';
    return Object.values(TEST_CARDS).filter((card) => !(renews && card.startsWith('Slow')));
  }

  protected pay(order: BuyOptions, onEnd: OnEnd): void {
    const fail = (text: string, given: Answer) =>
      this.show(notice(text, 'Got it', () => this.end(onEnd, { answer: given })));
    if (this.wallet.method === TEST_CARDS.declines) {
      fail('Declined by always denied test instrument', DECLINED);
      return;
    }
    let token: string;
    try {
      token = this.account.buy(order, this.wallet.method);
    } catch (error) {
      if (!(error instanceof SandboxError)) throw error;
      const owned = error.code === 'already-owned';
      fail(
        'Error',
        owned ? answer('ITEM_ALREADY_OWNED') : answer('DEVELOPER_ERROR', error.message),
      );
      return;
    }
    this.paid(token, onEnd);
  }

  protected paid(token: string, onEnd: OnEnd): void {
    this.end(onEnd, { answer: OK, token });
  }
}

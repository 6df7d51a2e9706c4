import { SECOND } from '../../support/time/time.js';
import type { BuyParams, Link } from '../companion/cart.js';
import type { RequestOptions } from '../companion/channel.js';
import { Companion, type CompanionSettings } from '../companion/companion.js';
import { companionFailure } from '../companion/failures.js';
import { FEATURES, RESULTS } from '../companion/protocol.js';
import type { BillingMode, Operation, Reply, Result } from '../companion/protocol.js';
import type { FinishAction } from '../finish.js';
import { UNFETCHED } from './catalog.js';
import { chooseLines, toOrder } from './order.js';
import type { SimulatedPhone } from './phone.js';
import type { Ending, OnEnd, PlayStore } from './play-store.js';
import { OK } from './responses.js';

type Options = Partial<RequestOptions>;
type Handlers = {
  [Name in Operation]: (params: never, options: Options) => Reply<Name> | Promise<Reply<Name>>;
};

/** Answers the companion's protocol from the simulated Play Store, with no Java and no adb. */
export class SimulatedCompanion extends Companion<SimulatedPhone> {
  private readonly store: PlayStore;
  private billing: BillingMode = 'play';
  /** A slow card clears by itself, also while a scenario asks only the server. */
  private readonly cardTimer: NodeJS.Timeout;

  constructor(settings: CompanionSettings<SimulatedPhone>) {
    super(settings);
    this.store = settings.phone.store;
    this.cardTimer = setInterval(() => this.store.account.settleCards(), SECOND).unref();
  }

  async send<Name extends Operation>(
    op: Name,
    params: object,
    options: Options = {},
  ): Promise<Result<Name>> {
    this.store.account.settleCards();
    return RESULTS[op].parse(await this.handlers[op](params as never, options)) as Result<Name>;
  }

  close(): Promise<void> {
    clearInterval(this.cardTimer);
    return Promise.resolve();
  }

  private readonly handlers: Handlers = {
    hello: () => ({ packageName: this.store.account.app.packageName }),
    front: () => OK,
    connect: ({ billing }: { billing: BillingMode }) => {
      this.billing = billing;
      return OK;
    },
    features: () => ({ ...OK, features: Object.fromEntries(FEATURES.map((name) => [name, true])) }),
    country: () => ({ ...OK, country: this.store.account.country }),
    products: ({ ids }: { ids: string[] }) => this.products(ids),
    purchases: () => {
      const purchases = this.store.account.purchases();
      purchases.sort((a, b) => a.kind.localeCompare(b.kind));
      return { ...OK, purchases, includesSuspended: true };
    },
    buy: (params: BuyParams, options) => this.buy(params, options),
    acknowledge: ({ token }: { token: string }) => this.finish('acknowledge', token),
    consume: ({ token }: { token: string }) => this.finish('consume', token),
    messages: async (_, options) => {
      const { token } = await this.awaitWindow((end) => this.store.showMessages(end), options);
      return { ...OK, subscriptionUpdated: token !== undefined, token };
    },
    'external-token': ({ link }: { link?: Link }, options) => this.externalToken(link, options),
  };

  private products(ids: string[]): Reply<'products'> {
    const found = [...new Set(ids)].map((id) => [id, this.store.product(id)] as const);
    return {
      ...OK,
      products: found.flatMap(([, product]) => (typeof product === 'string' ? [] : product)),
      unfetched: found.flatMap(([productId, reason]) =>
        typeof reason === 'string' ? { productId, reason, explanation: UNFETCHED[reason] } : [],
      ),
    };
  }

  private async buy(params: BuyParams, options: Options): Promise<Reply<'buy'>> {
    const { store, billing } = this;
    const items = chooseLines(store, params);
    if (params.preview) return { ...OK, items };
    const order = toOrder(store, items, params);
    const open = billing === 'user-choice' || params.link ? 'offerChoice' : 'openSheet';
    const { answer, token, choseOwnBilling } = await this.awaitWindow(
      (end) => store[open](items[0], order, end),
      options,
      { items },
    );
    const external = choseOwnBilling && {
      token: billing === 'user-choice' ? store.account.externalToken(billing) : null,
      productIds: items.map(({ productId }) => productId),
      originalId: params.oldExternalId,
      url: params.link?.url,
    };
    return { ...answer, items, external, purchase: token ? store.account.find(token) : null };
  }

  private finish(action: FinishAction, token: string): Reply<FinishAction> {
    const { account } = this.store;
    const before = account.find(token);
    if (before?.state === 'pending') {
      throw companionFailure({
        code: 'pending',
        message: 'The purchase has not been paid for yet.',
      });
    }
    if (action === 'consume' && before?.kind === 'subscription') {
      throw companionFailure({
        code: 'bad-request',
        message: 'A subscription cannot be consumed.',
      });
    }
    if (action === 'acknowledge' && before?.token === token && before.acknowledged) {
      return { ...OK, alreadyDone: true };
    }
    return { ...account.finish(action, token), attempts: 1 };
  }

  private async externalToken(
    link: Link | undefined,
    options: Options,
  ): Promise<Reply<'external-token'>> {
    const { store, billing } = this;
    if (billing === 'play' || billing === 'user-choice') {
      const message = `Billing mode ${billing} makes no token on request.`;
      throw companionFailure({ code: 'bad-request', message });
    }
    if (link || billing === 'alternative-only') {
      const about = link ? 'link' : 'billing';
      const { answer } = await this.awaitWindow((end) => store.inform(about, end), options);
      if (answer !== OK) return answer;
    }
    return { ...OK, token: store.account.externalToken(billing) };
  }

  /** Lets Play open a window, says so, and waits for its end. */
  private async awaitWindow(
    open: (onEnd: OnEnd) => void,
    { onEvent, waitMs = this.settings.timeoutMs }: Options,
    details: object = {},
  ): Promise<Ending> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Ending>((resolve, reject) => {
      const message = "Play's window was not answered in time.";
      timer = setTimeout(() => reject(companionFailure({ code: 'unanswered', message })), waitMs);
      open(resolve);
      if (this.store.window) onEvent?.('window', details);
    }).finally(() => clearTimeout(timer));
  }
}

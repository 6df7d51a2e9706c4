import { dispatch, type SandboxReply, type Serving } from './api/dispatch.js';
import type { SandboxRequest } from './api/request.js';
import { CALLS } from './api/router.js';
import type { App } from './catalog.js';
import { customerPurchases, finishInApp, type CustomerPurchase } from './customer.js';
import type { Fault, PendingFault } from './fault-kinds.js';
import { addFault, clearFaults } from './faults.js';
import { RequestLog } from './request-log.js';
import { appOf, reset, type ResetOptions } from './reset.js';
import { buy, type BuyOptions } from './rules/buy.js';
import { advance, catchUp } from './rules/clock.js';
import { trigger, type EventOptions, type PurchaseEvent } from './rules/events.js';
import { mintExternalToken, type ExternalTokenOptions } from './rules/external-tokens.js';
import { mintIntegrityToken, type IntegrityOptions } from './rules/integrity.js';
import { publishTest } from './rules/notifications.js';
import { findPurchase } from './rules/purchases.js';
import { serviceAccountKey } from './rules/sign-in.js';
import { licenseKey, pushToken, receiptOf, type Receipt } from './rules/signing.js';
import { pull, settle, type Delivery } from './rules/topic.js';
import { Store, type Collection } from './store.js';
import { summarize, summarizeAll, type PurchaseSummary } from './summary.js';
import { collectionsOf, type State, type World } from './world.js';

export interface SandboxOptions {
  /** A path, or `:memory:`. */
  file: string;
  /** The real clock, in epoch milliseconds. */
  now: () => number;
  /** Whether a new or reset sandbox gets a purchase in every interesting state. Default true. */
  seed?: boolean;
}

/** A stand-in for Google Play. Each method is one transaction on the stored state. */
export class Sandbox {
  readonly #options: SandboxOptions;
  readonly #store: Store;
  readonly #states: Collection<State>;
  readonly #collections: Omit<World, 'now' | 'app' | 'state'>;
  /** What lasts until the next reset. A real catalogue is too large to parse for each request. */
  #known?: { createdAt: number; app: App; requests: RequestLog };

  constructor(options: SandboxOptions) {
    this.#options = options;
    this.#store = new Store(options.file);
    this.#states = this.#store.collection('state');
    this.#collections = collectionsOf(this.#store);
    if (!this.#states.get('state')) this.#transact(() => undefined);
  }

  /** The sandbox's clock: the real one, plus every advance so far. */
  now(): number {
    return this.#realNow() + (this.#states.get('state')?.clockOffset ?? 0);
  }

  /** The app that it stands in for: its package name and its catalogue. */
  app(): App {
    return this.#transact((world) => world.app);
  }

  /** Answers one request to Google's APIs or to the control API. */
  handle(request: SandboxRequest, serving?: Serving): SandboxReply {
    return this.#transact((world) => dispatch(world, request, serving));
  }

  /** The seeded purchases, then those bought since. */
  list(): PurchaseSummary[] {
    return this.#transact(summarizeAll);
  }

  /** Looks a purchase up by name, token or order id. */
  purchase(ref: string): PurchaseSummary {
    return this.#transact((world) => summarize(world, findPurchase(world, ref)));
  }

  buy(options: BuyOptions): PurchaseSummary {
    return this.#transact((world) => summarize(world, buy(world, options)));
  }

  /** What the Play Store on a customer's phone would list. */
  ownedBy(customer: string): CustomerPurchase[] {
    return this.#transact((world) => customerPurchases(world, customer));
  }

  finishInApp(customer: string, action: 'acknowledge' | 'consume', token: string) {
    return this.#transact((world) => finishInApp(world, customer, action, token));
  }

  /** Makes something happen to a purchase that the API cannot, such as a declined card. */
  trigger(event: PurchaseEvent, ref: string, options?: EventOptions): PurchaseSummary {
    return this.#transact((world) => {
      const purchase = findPurchase(world, ref);
      trigger(world, event, purchase, options);
      return summarize(world, purchase);
    });
  }

  advance(milliseconds: number): void {
    this.#transact((world) => advance(world, milliseconds));
  }

  addFault(fault: Fault): PendingFault {
    return this.#transact((world) => addFault(world, fault, CALLS));
  }

  /** The faults that have turns left. */
  faults(): PendingFault[] {
    return this.#transact((world) => world.state.faults);
  }

  /** Drops every waiting fault, and lets lagging reads catch up. */
  clearFaults(): void {
    this.#transact(clearFaults);
  }

  /** The purchase as the app on the phone sees it, signed with the licence key. */
  receipt(ref: string): Receipt {
    return this.#transact((world) => receiptOf(world, findPurchase(world, ref)));
  }

  licenseKey(): string {
    return this.#transact(licenseKey);
  }

  /** The content of a key file whose holder signs in at the sandbox served at `rootUrl`. */
  serviceAccountKey(rootUrl: string): object {
    return this.#transact((world) => serviceAccountKey(world, rootUrl));
  }

  integrityToken(options?: IntegrityOptions): string {
    return this.#transact((world) => mintIntegrityToken(world, options));
  }

  externalToken(options?: ExternalTokenOptions): string {
    return this.#transact((world) => mintExternalToken(world, options));
  }

  /** The bearer token of a push to `audience`. */
  pushToken(audience: string): string {
    return this.#transact((world) => pushToken(world, audience));
  }

  sendTestNotification(): void {
    this.#transact(publishTest);
  }

  /** Takes notifications for a subscription of any name. Each returns unless it is settled. */
  pull(subscription: string, limit: number): Delivery[] {
    return this.#transact((world) => pull(world, subscription, limit));
  }

  /** Acknowledges a pulled notification or, given a delay, has it delivered again after that. */
  settle(subscription: string, ackId: string, redeliverInMs?: number): void {
    this.#transact((world) => settle(world, subscription, ackId, redeliverInMs));
  }

  reset({ seed = this.#options.seed, ...options }: ResetOptions = {}): void {
    this.#store.transaction(() => reset(this.#store, this.#realNow(), { seed, ...options }));
  }

  close(): void {
    this.#store.close();
  }

  #realNow(): number {
    return Math.floor(this.#options.now());
  }

  #transact<T>(work: (world: World) => T): T {
    return this.#store.transaction(() => {
      const realNow = this.#realNow();
      const state =
        this.#states.get('state') ?? reset(this.#store, realNow, { seed: this.#options.seed });
      const before = JSON.stringify(state);
      if (this.#known?.createdAt !== state.createdAt) {
        this.#known = {
          createdAt: state.createdAt,
          app: appOf(this.#store),
          requests: new RequestLog(),
        };
      }
      const { app, requests } = this.#known;
      const world = {
        ...this.#collections,
        app,
        requests,
        state,
        now: realNow + state.clockOffset,
      };
      catchUp(world);
      const result = work(world);
      if (JSON.stringify(state) !== before) this.#states.put('state', state);
      return result;
    });
  }
}

export function openSandbox(options: SandboxOptions): Sandbox {
  return new Sandbox(options);
}

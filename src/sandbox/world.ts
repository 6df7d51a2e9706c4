import type { App } from './catalog.js';
import type { PendingFault, Lag } from './fault-kinds.js';
import type { Message, Order, Purchase, VoidedPurchase } from './model.js';
import type { RequestLog } from './request-log.js';
import type { Collection, Store } from './store.js';

/** The small facts that every request needs, kept in one document. */
export interface State {
  /** On the real clock. No two resets share one. */
  createdAt: number;
  /** How far the sandbox's clock is ahead of the real one. Negative when it is behind. */
  clockOffset: number;
  counters: { purchase: number; voided: number; message: number; token: number };
  faults: PendingFault[];
  lags: Lag[];
  /** Reads lag behind writes, and refunds take a while. */
  realistic?: boolean;
}

/** Everything the rules may read or change, at one moment, inside one transaction. */
export interface World {
  now: number;
  app: App;
  state: State;
  store: Store;
  purchases: Collection<Purchase>;
  orders: Collection<Order>;
  voided: Collection<VoidedPurchase>;
  messages: Collection<Message>;
  /** The tokens that each named customer has bought. */
  customers: Collection<string[]>;
  /** Whether the state or the server asks for the realistic mode. */
  realistic?: boolean;
  /** Missing while the seeded past is played. */
  requests?: RequestLog;
  /** Set while the seeded past is played, which notifies nobody. */
  silent?: boolean;
}

export function newState(now: number): State {
  const counters = { purchase: 0, voided: 0, message: 0, token: 0 };
  return { createdAt: now, clockOffset: 0, counters, faults: [], lags: [] };
}

export function collectionsOf(store: Store): Omit<World, 'now' | 'app' | 'state'> {
  return {
    store,
    purchases: store.collection('purchase'),
    orders: store.collection('order'),
    voided: store.collection('voided'),
    messages: store.collection('message'),
    customers: store.collection('customer'),
  };
}

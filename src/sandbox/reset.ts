import { DAY } from './calendar.js';
import type { App } from './catalog.js';
import { SandboxError } from './errors.js';
import { EXAMPLE_APP } from './example-app.js';
import { seedOwnApp } from './seed-own-app.js';
import { reportFirstPayment, seedExample } from './seed.js';
import type { Store } from './store.js';
import { collectionsOf, newState, type State } from './world.js';

/** Without products, the app sells the example's. */
export type AppChoice = Pick<App, 'packageName'> & Partial<Pick<App, 'products'>>;

export interface ResetOptions {
  /** Whether to make a purchase in every state that the catalogue allows. Default true. */
  seed?: boolean;
  /** Default: the app stays the same. */
  app?: AppChoice;
  /** Where the clock starts, in epoch milliseconds. Default: the real time. */
  startAt?: number;
  realistic?: boolean;
}

const EARLIEST_START = Date.UTC(2000, 0);

const choicesIn = (store: Store) => store.collection<AppChoice>('app');

export function appOf(store: Store): App {
  const { packageName, products } = choicesIn(store).get('app') ?? {
    packageName: EXAMPLE_APP.packageName,
  };
  return products ? { packageName, products } : { ...EXAMPLE_APP, packageName };
}

/** Starts afresh, inside the caller's transaction, and returns the new state as it was stored. */
export function reset(store: Store, realNow: number, options: ResetOptions): State {
  const { seed = true, app = choicesIn(store).get('app'), startAt: now = realNow } = options;
  if (options.startAt !== undefined && !(now >= EARLIEST_START && now <= realNow)) {
    const hint = 'To reach the future, reset and then advance.';
    throw new SandboxError('bad-input', 'The clock can start between 2000 and now.', hint);
  }
  const states = store.collection<State>('state');
  const createdAt = Math.max(realNow, (states.get('state')?.createdAt ?? 0) + 1);
  const state = {
    ...newState(createdAt),
    clockOffset: now - realNow,
    realistic: options.realistic,
  };
  store.clear();
  if (app) choicesIn(store).put('app', app);
  if (seed) {
    const world = { ...collectionsOf(store), app: appOf(store), state, now };
    (app?.products ? seedOwnApp : seedExample)(world);
    reportFirstPayment({ ...world, now: now - 30 * DAY });
  }
  states.put('state', state);
  return state;
}

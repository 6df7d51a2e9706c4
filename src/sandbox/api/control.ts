import { timestamp } from '../calendar.js';
import { SandboxError } from '../errors.js';
import { FAULT_KINDS, type FaultKind } from '../fault-kinds.js';
import { addFault, clearFaults, covers } from '../faults.js';
import { REPLACEMENT_MODES, type Purchase } from '../model.js';
import { reset } from '../reset.js';
import { buy, ownedBy } from '../rules/buy.js';
import { advance } from '../rules/clock.js';
import { PURCHASE_EVENTS, trigger } from '../rules/events.js';
import { EXTERNAL_PROGRAMS, mintExternalToken } from '../rules/external-tokens.js';
import { INTEGRITY_VERDICTS, mintIntegrityToken } from '../rules/integrity.js';
import { publishTest } from '../rules/notifications.js';
import { findPurchase } from '../rules/purchases.js';
import { licenseKey, receiptOf } from '../rules/signing.js';
import { summarize, summarizeAll } from '../summary.js';
import type { World } from '../world.js';
import type { Call, Route } from './route.js';
import {
  choice,
  flag,
  int32,
  list,
  message,
  millis,
  required,
  text,
  time,
  type Shape,
} from './shape.js';

const itemFields = { productId: text, planId: text, offerId: text };
const itemRequest = message(itemFields);

const addOn: Shape<{ productId: string }> = (value, at) => {
  const item = typeof value === 'string' ? { productId: value } : itemRequest(value, at);
  return { ...item, productId: required(item.productId, 'productId') };
};

const buyRequest = message({
  ...itemFields,
  name: text,
  region: text,
  customer: text,
  accountId: text,
  profileId: text,
  tester: flag,
  pending: flag,
  promo: flag,
  acknowledged: flag,
  replaces: text,
  replacementMode: choice(REPLACEMENT_MODES),
  resubscribes: text,
  addOns: list(addOn),
  quantity: int32,
});
const eventRequest = message({ quantity: int32, durationMs: millis });
const resetRequest = message({ empty: flag, at: time, realistic: flag });
const advanceRequest = message({ ms: millis });
const faultRequest = message({
  kind: choice(Object.keys(FAULT_KINDS) as FaultKind[]),
  on: text,
  path: text,
  count: int32,
  skip: int32,
  status: int32,
  retryAfter: int32,
  delayMs: int32,
  reads: int32,
});
const externalTokenRequest = message({ program: choice(EXTERNAL_PROGRAMS), tester: flag });
const integrityRequest = message({
  verdict: choice(INTEGRITY_VERDICTS),
  nonce: text,
  requestHash: text,
  packageName: text,
});

const withReceipt = (world: World, purchase: Purchase) => ({
  ...summarize(world, purchase),
  receipt: receiptOf(world, purchase),
});

const clockOf = ({ now }: World) => ({ now: timestamp(now) });

function serveReset(call: Call): object {
  const { empty, at, realistic } = call.body(resetRequest);
  const { store, state, app, now } = call.world;
  const realNow = now - state.clockOffset;
  // The transaction stores this object at its end, so it has to become the new state.
  Object.assign(state, reset(store, realNow, { seed: !empty, startAt: at, realistic }));
  call.world.now = at ?? realNow;
  return { packageName: app.packageName, ...clockOf(call.world) };
}

/** A filter that could match nothing is refused, or a test that expects no call would always pass. */
function serveRequests({ world, query }: Call, calls: string[]): object {
  const unknown = [...query.keys()].find((name) => name !== 'call' && name !== 'purchase');
  if (unknown) {
    throw new SandboxError(
      'bad-input',
      `There is no filter "${unknown}".`,
      'Use call or purchase.',
    );
  }
  const [on, ref] = [query.get('call'), query.get('purchase')];
  if (on !== null && ![...calls, 'oauth2.token'].some((call) => covers(on, call))) {
    const hint = `Choose from ${calls.join(', ')}.`;
    throw new SandboxError('bad-input', `No call is named "${on}".`, hint);
  }
  const purchase = ref === null ? undefined : findPurchase(world, ref);
  const ids = purchase && [purchase.token, ...purchase.orderIds];
  const requests = world.requests?.requests
    .filter(({ call }) => on === null || covers(on, call ?? ''))
    .filter(({ path }) => ids?.some((id) => path.includes(id)) ?? true);
  return { requests, dropped: world.requests?.dropped };
}

function route(method: Route['method'], path: string, serve: Route['serve']): Route {
  return { call: 'sandbox', method, path: `/sandbox/${path}`, serve };
}

/** Lets another program play the customer, the clock and the network. */
export const controlRoutes = (faultTargets: string[]): Route[] => [
  route('POST', 'purchases', (call) => {
    const options = call.body(buyRequest);
    const productId = required(options.productId, 'productId');
    return withReceipt(call.world, buy(call.world, { ...options, productId }));
  }),
  route('GET', 'purchases', ({ world }) => ({ purchases: summarizeAll(world) })),
  route('GET', 'purchases/{ref}', (call) =>
    withReceipt(call.world, findPurchase(call.world, call.param('ref'))),
  ),
  route('POST', 'purchases/{ref}:{event}', (call) => {
    const event = required(choice(PURCHASE_EVENTS)(call.param('event'), 'event'), 'event');
    const { quantity, durationMs } = call.body(eventRequest);
    const purchase = findPurchase(call.world, call.param('ref'));
    trigger(call.world, event, purchase, { quantity, duration: durationMs });
    return withReceipt(call.world, purchase);
  }),
  route('GET', 'customers/{customer}/purchases', (call) => ({
    purchases: ownedBy(call.world, call.param('customer')).map((it) => withReceipt(call.world, it)),
  })),
  route('POST', 'reset', serveReset),
  route('GET', 'requests', (call) =>
    serveRequests(
      call,
      faultTargets.filter((name) => !name.startsWith('pubsub.')),
    ),
  ),
  route('GET', 'clock', ({ world }) => clockOf(world)),
  route('POST', 'clock:advance', (call) => {
    advance(call.world, required(call.body(advanceRequest).ms, 'ms'));
    return clockOf(call.world);
  }),
  route('GET', 'faults', ({ world }) => ({ faults: world.state.faults })),
  route('POST', 'faults', (call) => {
    const fault = call.body(faultRequest);
    return addFault(call.world, { ...fault, kind: required(fault.kind, 'kind') }, faultTargets);
  }),
  route('DELETE', 'faults', ({ world }): undefined => {
    clearFaults(world);
  }),
  route('POST', 'externalTransactionTokens', (call) => ({
    token: mintExternalToken(call.world, call.body(externalTokenRequest)),
  })),
  route('POST', 'integrityTokens', (call) => ({
    token: mintIntegrityToken(call.world, call.body(integrityRequest)),
  })),
  route('GET', 'licenseKey', ({ world }) => ({ licenseKey: licenseKey(world) })),
  route('POST', 'testNotification', ({ world }): undefined => {
    publishTest(world);
  }),
];

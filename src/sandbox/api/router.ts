import { catalogRoutes } from './catalog.js';
import { controlRoutes } from './control.js';
import { discoveryRoutes } from './discovery.js';
import { externalRoutes } from './external.js';
import { integrityRoutes } from './integrity.js';
import { oldSubscriptionRoute } from './old-subscription.js';
import { orderRoutes } from './orders.js';
import { productRoutes } from './products.js';
import { certificateRoutes, pubsubRoutes } from './pubsub.js';
import { retentionRoutes } from './retention.js';
import type { Route } from './route.js';
import { subscriptionRoutes } from './subscriptions.js';
import { tokenRoutes } from './token.js';
import { voidedRoutes } from './voided.js';

const GOOGLE_ROUTES = [
  ...subscriptionRoutes,
  ...retentionRoutes,
  oldSubscriptionRoute,
  ...productRoutes,
  ...orderRoutes,
  ...voidedRoutes,
  ...externalRoutes,
  ...catalogRoutes,
  ...pubsubRoutes,
  ...integrityRoutes,
];

/** The names of Google's calls, which faults can be aimed at. */
export const CALLS = GOOGLE_ROUTES.map((route) => route.call);

const MATCHERS = [
  ...GOOGLE_ROUTES,
  ...certificateRoutes,
  ...tokenRoutes,
  ...discoveryRoutes(GOOGLE_ROUTES),
  ...controlRoutes(CALLS),
].map((route) => ({
  route,
  isGoogle: GOOGLE_ROUTES.includes(route),
  pattern: new RegExp(`^${route.path.replace(/\{(\w+)\}/g, '(?<$1>[^/:]+)')}$`),
}));

export interface Match {
  route: Route;
  /** Google's calls need a bearer token and can be hit by faults. The other routes are exempt. */
  isGoogle: boolean;
  params: Record<string, string>;
}

export function matchRoute(method: string, path: string): Match | undefined {
  for (const { route, isGoogle, pattern } of MATCHERS) {
    const found = route.method === method && pattern.exec(path);
    if (!found) continue;
    const params = { ...found.groups };
    for (const [name, value] of Object.entries(params)) params[name] = decode(value);
    return { route, isGoogle, params };
  }
  return undefined;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

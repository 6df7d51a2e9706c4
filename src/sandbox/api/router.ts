import { orderRoutes } from './orders.js';
import { productRoutes } from './products.js';
import type { Route } from './route.js';
import { subscriptionRoutes } from './subscriptions.js';
import { voidedRoutes } from './voided.js';

const GOOGLE_ROUTES = [...subscriptionRoutes, ...productRoutes, ...orderRoutes, ...voidedRoutes];

/** The names of Google's calls, which faults can be aimed at. */
export const CALLS = GOOGLE_ROUTES.map((route) => route.call);

const MATCHERS = GOOGLE_ROUTES.map((route) => ({
  route,
  pattern: new RegExp(`^${route.path.replace(/\{(\w+)\}/g, '(?<$1>[^/:]+)')}$`),
}));

export interface Match {
  route: Route;
  params: Record<string, string>;
}

export function matchRoute(method: string, path: string): Match | undefined {
  for (const { route, pattern } of MATCHERS) {
    const found = route.method === method && pattern.exec(path);
    if (!found) continue;
    const params = { ...found.groups };
    for (const [name, value] of Object.entries(params)) params[name] = decode(value);
    return { route, params };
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

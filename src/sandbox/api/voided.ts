import { DAY } from '../calendar.js';
import { invalidArgument } from '../errors.js';
import type { VoidedPurchase } from '../model.js';
import { pageToken, readPageToken, unlessEmpty } from './paging.js';
import { APP, type Call, type Route } from './route.js';
import { flag, int32, millis, text } from './shape.js';

const HISTORY = 30 * DAY;
const MAX_RESULTS = 1000;

/** The span of time to list, and the serial number of the last row already seen. */
function rangeOf(call: Call): { from: number; until: number; after: number } {
  const token = call.option('token', text);
  if (token) {
    const [from = 0, until = 0, after = 0] = readPageToken(token);
    return { from, until, after };
  }
  const { now } = call.world;
  const from = call.option('startTime', millis) ?? now - HISTORY;
  const until = call.option('endTime', millis) ?? now;
  if (from < now - HISTORY) throw invalidArgument('Start time must be within 30 days of now.');
  if (until > now) throw invalidArgument('End time must not be later than the current time.');
  if (from > until) throw invalidArgument('Start time must not be later than end time.');
  return { from, until, after: 0 };
}

function rowView(row: VoidedPurchase): object {
  return {
    kind: 'androidpublisher#voidedPurchase',
    purchaseToken: row.token,
    purchaseTimeMillis: String(row.purchasedAt),
    voidedTimeMillis: String(row.voidedAt),
    orderId: row.orderId,
    voidedSource: row.source,
    voidedReason: row.reason,
    voidedQuantity: row.quantity,
  };
}

function serveList(call: Call): object {
  const type = call.option('type', int32) ?? 0;
  const withPartial = call.option('includeQuantityBasedPartialRefund', flag);
  const asked = call.option('maxResults', int32) ?? 0;
  if (type !== 0 && type !== 1) throw invalidArgument('The type must be 0 or 1.');
  if (asked < 0) throw invalidArgument('max_results must not be negative.');
  const { from, until, after } = rangeOf(call);
  const rows = (call.forOtherApp ? [] : call.world.voided.between(from, until))
    .filter((row) => row.serial > after && (type === 1 || row.kind === 'product'))
    .filter((row) => withPartial || row.quantity === undefined);
  const page = rows.slice(0, Math.min(asked || MAX_RESULTS, MAX_RESULTS));
  const last = rows.length > page.length ? page.at(-1) : undefined;
  return {
    tokenPagination: last && { nextPageToken: pageToken(last.voidedAt, until, last.serial) },
    voidedPurchases: unlessEmpty(page.map(rowView)),
  };
}

export const voidedRoutes: Route[] = [
  {
    call: 'voidedpurchases.list',
    method: 'GET',
    path: `${APP}/purchases/voidedpurchases`,
    query: [
      'startTime',
      'endTime',
      'type',
      'includeQuantityBasedPartialRefund',
      'token',
      'maxResults',
      'startIndex',
    ],
    quota: ['voidedBurst', 'voidedDaily'],
    serve: serveList,
  },
];

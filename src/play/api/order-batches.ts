import type { Order } from '../../billing/purchase/order.js';
import { isObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { readRequest, type ReadRequest } from '../http/request.js';
import { parseOrder } from './orders.js';

export function batchGetOrdersRequest(packageName: string, orderIds: string[]): ReadRequest {
  return readRequest('orders', packageName, '/orders:batchGet', {
    query: { orderIds },
  });
}

/** One id that Google does not know fails the whole call. */
export async function batchGetOrders(
  play: PlayClient,
  packageName: string,
  orderIds: string[],
): Promise<Order[]> {
  const { orders } = await play.read(batchGetOrdersRequest(packageName, orderIds));
  const found = Array.isArray(orders) ? orders.filter(isObject) : [];
  return found.map((raw) => parseOrder(packageName, raw));
}

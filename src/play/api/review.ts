import type { ReviewAnswer, UsageEvent } from '../../billing/purchase/review.js';
import type { Google } from './google-types.js';
import { path, publisherRequest, type PlayRequest } from '../http/request.js';

export function reviewRefundRequest(
  packageName: string,
  orderId: string,
  pendingRefundToken: string,
  { preference, sampleProvided, consumed, usage }: ReviewAnswer,
): PlayRequest {
  const body: Google.Schema$OrdersReviewRefundRequest = withoutNulls({
    pendingRefundToken,
    refundPreference: preference.toUpperCase(),
    sampleContentProvided: sampleProvided,
    consumptionPercentageMilliunits: consumed,
    ...(usage.length > 0 && { consumptionUsageEvents: usage.map(usageEventBody) }),
  });
  const resource = path`/orders/${orderId}:reviewrefund`;
  return publisherRequest('POST', 'orders', packageName, resource, { body });
}

function usageEventBody(event: UsageEvent): Google.Schema$ConsumptionUsageEvent {
  const location: Google.Schema$CoarseLocation = withoutNulls({
    regionCode: event.region,
    administrativeArea: event.area,
    locality: event.city,
    sublocality: event.district,
  });
  return withoutNulls({
    consumptionTime: event.time?.toISOString() ?? null,
    ipAddress: event.ipAddress,
    consumptionItemDescription: event.description,
    obfuscatedAccountId: event.accountId,
    obfuscatedProfileId: event.profileId,
    ...(event.region !== null && { location }),
  });
}

function withoutNulls<Shape extends object>(fields: Shape): Shape {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)) as Shape;
}

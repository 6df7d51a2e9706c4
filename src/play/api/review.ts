import type { ReviewAnswer, UsageEvent } from '../../billing/purchase/review.js';
import type { Google } from './google-types.js';

export function reviewBody(
  pendingRefundToken: string,
  { preference, sampleProvided, consumed, usage }: ReviewAnswer,
): Google.Schema$OrdersReviewRefundRequest {
  return withoutNulls({
    pendingRefundToken,
    refundPreference: preference.toUpperCase(),
    sampleContentProvided: sampleProvided,
    consumptionPercentageMilliunits: consumed,
    ...(usage.length > 0 && { consumptionUsageEvents: usage.map(usageEventBody) }),
  });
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

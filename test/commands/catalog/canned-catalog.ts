import { fakeGoogle } from '../../support/fake-google.js';

export const usd = (units, nanos = 0) => ({ currencyCode: 'USD', units: String(units), nanos });
export const inUs = (config) => [{ regionCode: 'US', ...config }];
export const basePlan = (basePlanId, billingPeriodDuration, price, more = {}) => ({
  basePlanId,
  state: 'ACTIVE',
  autoRenewingBasePlanType: { billingPeriodDuration },
  regionalConfigs: inUs({ newSubscriberAvailability: true, price }),
  ...more,
});
export const subscription = (productId, ...basePlans) => ({ productId, basePlans });
export const offer = (offerId, phases, more = {}) => ({
  productId: 'pro',
  basePlanId: 'plan',
  offerId,
  state: 'ACTIVE',
  regionalConfigs: inUs({ newSubscriberAvailability: true }),
  phases: phases.map(([duration, recurrenceCount, config]) => ({
    duration,
    recurrenceCount,
    regionalConfigs: inUs(config),
  })),
  ...more,
});

/** A Google that holds exactly these lists, under the names that its replies give them. */
export const holding = (lists) => fakeGoogle(() => ({ body: lists }));

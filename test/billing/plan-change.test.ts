import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { addDuration, parseDuration } from '../../src/support/time/duration.js';
import { formatMoney } from '../../src/billing/money/money.js';
import { estimateSwitch } from '../../src/billing/catalog/plan-change.js';
import { parsePrice } from '../../src/billing/money/price.js';

describe('any estimate', () => {
  const plan = fc.record({
    name: fc.constant(null),
    type: fc.constant('auto-renewing' as const),
    price: fc
      .bigInt({ min: 1n, max: 10n ** 9n })
      .map((cents) => ({ micros: cents * 10_000n, currency: 'USD' })),
    period: fc.constantFrom('1w', '4w', '1mo', '3mo', '6mo', '1y').map(parseDuration),
  });
  const start = fc.date({
    min: new Date('2020-01-01'),
    max: new Date('2040-01-01'),
    noInvalidDate: true,
  });

  it('charges whole cents, never less than nothing, and recommends an allowed mode', () => {
    fc.assert(
      fc.property(
        plan,
        plan,
        start,
        fc.nat(999),
        fc.boolean(),
        (from, to, paidOn, used, sameSubscription) => {
          const until = addDuration(paidOn, from.period);
          const at = new Date(+paidOn + Math.floor(((+until - +paidOn) * used) / 1000));
          const paid = { value: from.price, from: paidOn, until };
          const { modes, credit } = estimateSwitch({
            from,
            to,
            paid,
            at,
            sameSubscription,
            inTrial: false,
          });
          expect(credit.micros).toBeLessThanOrEqual(from.price.micros);
          expect(modes.filter(({ recommended }) => recommended)).toMatchObject([{ allowed: true }]);
          for (const { chargeNow, nextChargeAt } of modes.filter(({ allowed }) => allowed)) {
            expect([chargeNow.micros % 10_000n, chargeNow.micros >= 0n]).toEqual([0n, true]);
            expect(+nextChargeAt).toBeGreaterThanOrEqual(+at);
          }
        },
      ),
      { seed: 11 },
    );
  });

  it('reads back every price that playbill prints', () => {
    const steps = { USD: 10_000n, JPY: 1_000_000n, KWD: 1000n };
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.keys(steps)),
        fc.bigInt({ min: 0n, max: 10n ** 12n }),
        (currency, count) => {
          const price = { currency, micros: count * steps[currency] };
          expect(parsePrice('--price', formatMoney(price))).toEqual(price);
        },
      ),
      { seed: 11 },
    );
  });
});

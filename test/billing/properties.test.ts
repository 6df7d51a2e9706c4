import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lengthOf } from '../../src/billing/purchase/deferral.js';
import { formatDuration, parseDuration } from '../../src/support/time/duration.js';
import { parseMoment } from '../../src/support/time/moment.js';
import { decimalAmount, microsOfDecimal } from '../../src/billing/money/money.js';
import { orderIdOfRenewal, renewalNumber } from '../../src/billing/purchase/order.js';
import { addMonths, DAY } from '../../src/support/time/time.js';
import { Fields } from '../../src/play/api/fields.js';
import { parseOrder } from '../../src/play/api/orders.js';
import { purchaseFacts } from '../../src/play/api/purchases.js';
import { assess } from '../../src/billing/purchase/access.js';
import { PlaybillError } from '../../src/support/errors.js';
import { loadCase } from '../support/cases.js';

const check = (property) => fc.assert(property, { seed: 7, numRuns: 500 });
const anyDate = fc.date({
  min: new Date('2000-01-01'),
  max: new Date('2099-12-31'),
  noInvalidDate: true,
});

describe('money', () => {
  it.for([
    [10_000_000n, 'USD', '10.00'],
    [7_900_000_000n, 'KRW', '7900'],
    [1_005_000n, 'KWD', '1.005'],
    [1n, 'JPY', '0.000001'],
    [-990_000n, 'EUR', '-0.99'],
  ])('%s micros of %s is %s', ([micros, currency, amount]) =>
    expect(decimalAmount({ micros, currency })).toBe(amount),
  );

  it('survives printing, up to the largest int64', () => {
    check(
      fc.property(
        fc.bigInt(0n, 2n ** 63n - 1n),
        fc.constantFrom('USD', 'JPY', 'KWD', '???'),
        (micros, currency) => {
          expect(microsOfDecimal(decimalAmount({ micros, currency }))).toBe(micros);
        },
      ),
    );
  });

  it("reads Google's units and nanos exactly, with zero parts left out", () => {
    check(
      fc.property(
        fc.bigInt(0n, 2n ** 62n),
        fc.integer({ min: 0, max: 999_999 }),
        (units, fraction) => {
          const total = {
            currencyCode: 'USD',
            ...(units && { units: String(units) }),
            ...(fraction && { nanos: fraction * 1000 }),
          };
          expect(new Fields({ total }).money('total').micros).toBe(
            units * 1_000_000n + BigInt(fraction),
          );
        },
      ),
    );
  });
});

describe('time', () => {
  it('a month on is the same day, or the last of a shorter month', () => {
    check(
      fc.property(anyDate, fc.integer({ min: -40, max: 40 }), (date, months) => {
        const moved = addMonths(date, months);
        const index = (time) => time.getUTCFullYear() * 12 + time.getUTCMonth();
        expect(index(moved) - index(date)).toBe(months);
        expect(moved.getTime() % DAY).toBe(date.getTime() % DAY);
        const isLastDay = new Date(moved.getTime() + DAY).getUTCDate() === 1;
        expect(
          moved.getUTCDate() === date.getUTCDate() ||
            (isLastDay && moved.getUTCDate() < date.getUTCDate()),
        ).toBe(true);
      }),
    );
  });

  it('1mo from 31 January 2027 is 28 days', () => {
    expect(lengthOf({ by: parseDuration('1mo') }, new Date('2027-01-31T10:00:00Z'))).toBe(28 * DAY);
  });

  it('short, long and ISO spellings of a duration agree', () => {
    check(
      fc.property(
        fc.nat(11),
        fc.nat(50),
        fc.integer({ min: 1, max: 23 }),
        (months, days, hours) => {
          const expected = { months, milliseconds: days * DAY + hours * 3_600_000 };
          const inWords = formatDuration(expected).replace(/,| and/g, '');
          for (const text of [
            `${months}mo${days}d${hours}h`,
            `P${months}M${days}DT${hours}H`,
            inWords,
          ]) {
            expect(parseDuration(text)).toEqual(expected);
          }
        },
      ),
    );
  });

  it('a moment means the same in any zone', () => {
    check(
      fc.property(anyDate, fc.integer({ min: 0, max: 14 }), (date, hours) => {
        const local = new Date(date.getTime() + hours * 3_600_000).toISOString().slice(0, -1);
        expect(parseMoment(`${local}+${String(hours).padStart(2, '0')}:00`).time).toEqual(date);
      }),
    );
  });

  it.for([parseDuration, parseMoment])(
    '%o answers any text with a value or a clear error',
    (parse) => {
      const piece = fc.oneof(
        fc.constantFrom('P', 'T', 'Z', '-', ':', '+', 'd', 'mo', ' ', '2027-02-', '9'.repeat(30)),
        fc.nat(99).map(String),
        fc.string(),
      );
      check(
        fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
          try {
            expect(JSON.stringify(parse(pieces.join('')))).not.toContain('null');
          } catch (error) {
            expect(error).toBeInstanceOf(PlaybillError);
          }
        }),
      );
    },
  );
});

it('renewal numbers and order ids correspond', () => {
  expect(renewalNumber('GPA.3351-8968-7718-53383..58')).toBe(59);
  check(
    fc.property(
      fc.nat(999),
      (renewal) => renewalNumber(orderIdOfRenewal('GPA.1-2..7', renewal)) === renewal,
    ),
  );
});

it('no damage to a reply makes reading it throw', () => {
  const paths = (value, path = []) =>
    value && typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[...path, key], ...paths(value[key], [...path, key])])
      : [];
  const names = [
    'sub-add-ons',
    'sub-canceled-unexpired',
    'sub-prepaid-three-days',
    'productv2-multi-quantity-test',
    'order-partially-refunded',
  ];
  check(
    fc.property(fc.constantFrom(...names), fc.nat(), fc.jsonValue(), (name, pick, junk) => {
      const { payload } = loadCase(name);
      const path = paths(payload)[pick % paths(payload).length];
      path.slice(0, -1).reduce((inner, key) => inner[key], payload)[path.at(-1)] = junk;
      for (const kind of ['subscription', 'product']) {
        const purchase = assess(
          purchaseFacts({ kind, packageName: 'a.b', token: 't' }, payload),
          new Date(0),
        );
        expect(purchase.explanation).toMatch(/access/i);
      }
      expect(parseOrder('a.b', payload).raw).toBe(payload);
    }),
  );
});

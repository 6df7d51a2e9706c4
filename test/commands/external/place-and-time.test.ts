import fc from 'fast-check';
import { iso31661, iso31662 } from 'iso-3166';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { INDIAN_STATES, parseIndianState } from '../../../src/billing/external/indian-states.js';
import { findRegion } from '../../../src/billing/external/regions.js';
import { parseTimeZone, parseZonedTime } from '../../../src/support/time/zoned-time.js';
import { checkTaxAddress } from '../../../src/sandbox/api/tax-address.js';

describe('Indian states', () => {
  it("are Google's 38, each of which names itself", () => {
    expect(new Set(INDIAN_STATES).size).toBe(38);
    for (const name of INDIAN_STATES) {
      checkTaxAddress({ regionCode: 'IN', administrativeArea: name });
      expect(parseIndianState(name.toLowerCase())).toBe(name);
    }
  });

  it('agree with ISO 3166-2 on every code and name', () => {
    const subdivisions = iso31662.filter(({ parent }) => parent === 'IN');
    expect(subdivisions).toHaveLength(36);
    for (const { code, name } of subdivisions) {
      expect(parseIndianState(code)).toBe(parseIndianState(name));
    }
  });

  it.for([
    ['Jammu & Kashmir', 'JAMMU AND KASHMIR'],
    [' Tamil  Nādu ', 'TAMIL NADU'],
    ['in-or', 'ODISHA'],
    ['OD', 'ODISHA'],
    ['UL', 'UTTARAKHAND'],
    ['07', 'DELHI'],
    ['7', 'DELHI'],
    ['26', 'DADRA AND NAGAR HAVELI AND DAMAN AND DIU'],
    ['DN', 'DADRA AND NAGAR HAVELI'],
    ['Pondicherry', 'PUDUCHERRY'],
    ['29-Karnataka', 'KARNATAKA'],
  ])('%s is %s', ([text, name]) => expect(parseIndianState(text)).toBe(name));

  it.for(['97', '0', '2.9', '-7', '27-Karnataka', 'Pradesh', 'IN', ''])('%j is none', (text) => {
    expect(() => parseIndianState(text)).toThrow(/not an Indian state/);
  });
});

describe('countries', () => {
  it.for([
    ['United States of America', 'US'],
    ['U.S.A.', 'US'],
    ['UK', 'GB'],
    ['Korea (Republic of)', 'KR'],
    ["Korea, Democratic People's Republic of", 'KP'],
    ['Turkey', 'TR'],
    ['Turkiye', 'TR'],
    ['Viet Nam', 'VN'],
    ['Hong Kong', 'HK'],
    ['St Kitts and Nevis', 'KN'],
    ['Deutschland', 'DE'],
    ['日本', 'JP'],
    ['Congo', undefined],
    ['Korea', undefined],
    ['Virgin Islands', undefined],
    ['California', undefined],
  ])('%s is %s', ([name, code]) => expect(findRegion(name)).toBe(code));

  it('each have their English name and their alpha-3 code to themselves', () => {
    const names = new Intl.DisplayNames('en', { type: 'region' });
    for (const { alpha2, alpha3 } of iso31661) {
      expect([findRegion(names.of(alpha2)), findRegion(alpha3)]).toEqual([alpha2, alpha2]);
    }
  });
});

describe('times', () => {
  const read = (text, zone = null, dateOrder = null) =>
    parseZonedTime(text, { zone: zone && parseTimeZone(zone), dateOrder }).toISOString();

  it.for([
    ['2026-11-03T09:00:00Z'],
    ['2026-11-03 14:30+05:30'],
    ['2026-11-03 14:30:00 +0530', 'America/New_York'],
    ['2026-11-03 09:00:00.000000 UTC'],
    ['Tue, 03 Nov 2026 09:00:00 GMT'],
    ['1793696400'],
    ['1793696400.0'],
    ['1793696400000'],
    ['2026/11/03 14:30', 'Asia/Kolkata'],
    ['2026-11-03 14:30 IST', 'Asia/Kolkata'],
    ['Nov 3, 2026 1:00:00 AM PST', 'America/Los_Angeles'],
    ['Nov 3, 2026 1:00:00 AM', 'America/Los_Angeles'],
    ['3-Nov-26 2:30 pm', '+05:30'],
    ['03.11.2026 10:00', 'Europe/Berlin', 'dmy'],
    ['11/3/26 9:00', 'UTC', 'mdy'],
    ['2026年11月3日 18:00', 'Asia/Tokyo'],
    ['２０２６年１１月３日（火）１８時０分', 'Asia/Tokyo'],
    ['2026年11月3日 火曜日 午後6:00', 'Asia/Tokyo'],
    ['2026/11/3 下午5:00:00', 'Asia/Taipei'],
    ['2026. 11. 3. 오후 6:00:00', 'Asia/Seoul'],
    ['2026년 11월 3일 오전 9시 0분 0초', 'UTC'],
    ['Tue Nov 03 2026 14:30:00 GMT+0530 (India Standard Time)'],
    ['Tue Nov 03 09:00:00 UTC 2026'],
    ['Tue Nov  3 14:30:00 IST 2026', 'Asia/Kolkata'],
    ['2026-11-03T14:30+05:30[Asia/Kolkata]'],
    ['2026-11-03T14:30[Asia/Kolkata]', 'UTC'],
    ['2026-11-03 14:30:00 +0530 IST'],
    ['03/Nov/2026:09:00:00 +0000'],
    ['20261103T090000Z'],
    ['20261103', '-09:00'],
  ])('%s', ([text, zone, order]) =>
    expect(read(text, zone, order)).toBe('2026-11-03T09:00:00.000Z'),
  );

  it.for([
    ['2026-11-03 09:00', null, /no time zone/],
    ['2026-11-03', null, /no time zone/],
    ['03/11/2026 09:00', 'UTC', /day or the month/],
    ['2026-11-03 09:00 IST', 'UTC', /abbreviation/],
    ['2026-11-03 09:00 IST', null, /several time zones/],
    ['2026-11-03 09:00 PDT', 'America/Los_Angeles', /does not fit/],
    ['2026-11-03 09:00 XYZ', 'UTC', /abbreviation/],
    ['2026-11-03 09:00', 'IST', /one time zone/],
    ['2026-10-25 02:30', 'Europe/Berlin', /came twice/],
    ['2026-03-29 02:30', 'Europe/Berlin', /never came/],
    ['2026-02-30 09:00Z', null, /not a date/],
    ['2026-11-03 24:00Z', null, /not a date/],
    ['2026-11-03 13:00 pm', 'UTC', /not a date/],
    ['3 Foo 2026 09:00Z', null, /not a date/],
    ['46329.375', 'UTC', /not a date/],
  ])('refuses %s in %s', ([text, zone, why]) => expect(() => read(text, zone)).toThrow(why));

  it('tells the two passes of a repeated hour apart by their abbreviations', () => {
    expect(read('2026-10-25 02:30 CEST', 'Europe/Berlin')).toBe('2026-10-25T00:30:00.000Z');
    expect(read('2026-10-25 02:30 CET', 'Europe/Berlin')).toBe('2026-10-25T01:30:00.000Z');
  });

  it('reads back what a clock showed in any zone, unless it showed that twice', () => {
    const zones = ['Asia/Kolkata', 'America/New_York', 'Australia/Lord_Howe', 'America/Santiago'];
    const quarterHours = fc.integer({ min: 1_950_000, max: 2_000_000 });
    const property = fc.property(quarterHours, fc.constantFrom(...zones), (quarters, zone) => {
      const time = DateTime.fromMillis(quarters * 900_000, { zone });
      const reading = () => read(time.toFormat('dd/MM/yyyy HH:mm'), zone, 'dmy');
      if (time.getPossibleOffsets().length > 1) expect(reading).toThrow(/came twice/);
      else expect(reading()).toBe(time.toJSDate().toISOString());
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

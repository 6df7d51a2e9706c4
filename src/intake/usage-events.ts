import { isIP } from 'node:net';
import { parseMoment } from '../support/time/moment.js';
import type { UsageEvent } from '../billing/purchase/review.js';
import { badInput, problemOf } from '../support/errors.js';
import { count, quoted } from '../support/words.js';
import { plainName, type Table, type TableShape } from './table/table.js';

const MOST_EVENTS = 1000;
const LONGEST_DESCRIPTION = 5000;

type Field = keyof UsageEvent;

/** Each field's short name and Google's own, as `plainName` spells them. */
const NAMES: Record<Field, RegExp> = {
  time: /^(consumption)?time(stamp)?$/,
  ipAddress: /^ip(address)?$/,
  description: /^(consumptionitem)?description$/,
  accountId: /^(obfuscated)?account(id)?$/,
  profileId: /^(obfuscated)?profile(id)?$/,
  region: /^(location)?(region|country)(code)?$/,
  area: /^(location)?(administrativearea|state)$/,
  city: /^(location)?(locality|city)$/,
  district: /^(location)?(sublocality|district)$/,
};

export const USAGE_SHAPE: TableShape = {
  isHeader: (cells) =>
    cells.some((cell) => Object.values(NAMES).some((name) => name.test(plainName(cell)))),
  wanted: 'a column that describes usage',
  hint: 'Use any of: time, ip, description, account, profile, region, state, city, district.',
};

/** The evidence for a chargeback review. Only the first answer counts, so every row must be sound. */
export function readUsageEvents(table: Table): UsageEvent[] {
  if (table.encodingGuessed) {
    throw badInput(
      `${table.name} is not UTF-8, so its letters could reach Google garbled.`,
      'Name its code page with --encoding, such as windows-1252.',
    );
  }
  if (table.rowCount > MOST_EVENTS) {
    const message = `${table.name} has ${count(table.rowCount, 'event')}; Google takes 1,000.`;
    throw badInput(message, 'Keep those that show the most.');
  }
  const columnOf = (field: Field) =>
    table.header.findIndex((name) => NAMES[field].test(plainName(name)));
  const faults: string[] = [];
  const events = [...table.rows()].map(({ line, cells, flaw }): UsageEvent => {
    const text = (field: Field) => cells[columnOf(field)] || null;
    const fault = (field: Field, message: string) => {
      const column = table.header[columnOf(field)];
      faults.push(`Line ${line}${column ? `, column ${column}` : ''}: ${message}`);
    };
    const event = {
      time: timeOf(text('time'), (message) => fault('time', message)),
      ipAddress: text('ipAddress'),
      description: text('description'),
      accountId: text('accountId'),
      profileId: text('profileId'),
      region: text('region')?.toUpperCase() ?? null,
      area: text('area'),
      city: text('city'),
      district: text('district'),
    };
    const { ipAddress, description, region, area, city, district } = event;
    if (flaw) faults.push(`Line ${line}: ${flaw}`);
    if (ipAddress && !isIP(ipAddress)) fault('ipAddress', `${quoted(ipAddress)} is no IP address.`);
    if (description && description.length > LONGEST_DESCRIPTION) {
      fault('description', `It is longer than ${count(LONGEST_DESCRIPTION, 'character')}.`);
    }
    if ((region ?? area ?? city ?? district) && !/^[A-Z]{2}$/.test(region ?? '')) {
      fault('region', 'A place needs its country in two letters, such as IN.');
    }
    return event;
  });
  if (faults.length === 0) return events;
  throw badInput(
    `Nothing was sent, because ${table.name} has bad rows.`,
    'Fix them first.',
    faults,
  );
}

function timeOf(text: string | null, complain: (message: string) => void): Date | null {
  try {
    return text === null ? null : parseMoment(text).time;
  } catch (error) {
    const { message, hint } = problemOf(error);
    complain(`${message} ${hint ?? ''}`);
    return null;
  }
}

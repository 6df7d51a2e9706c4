import { z } from 'zod';
import { parseRegions } from '../../../billing/catalog/catalog.js';
import { microsOfDecimal, minorDigits } from '../../../billing/money/money.js';
import type { Period, Price } from '../../../sandbox/index.js';
import { badInput, PlaybillError } from '../../../support/errors.js';
import { parseDuration } from '../../../support/time/duration.js';
import { DAY } from '../../../support/time/time.js';
import { quoted } from '../../../support/words.js';

/** Text that `parse` reads. Its refusal becomes a mistake at that place in the file. */
function parsedBy<T>(parse: (text: string) => T) {
  return z.string().transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      if (!(error instanceof PlaybillError)) throw error;
      context.addIssue(`${error.message} ${error.problem.hint ?? ''}`.trim());
      return z.NEVER;
    }
  });
}

export const catalogId = parsedBy((text) => {
  if (/^\w[\w.-]{0,149}$/.test(text)) return text;
  throw badInput(`${quoted(text)} is not an id.`, 'Use letters, digits, dots, _ and -.');
});

export const regionCode = parsedBy((text) => parseRegions([text]).join());

function parsePeriod(text: string): Period {
  const { months, milliseconds } = parseDuration(text);
  const days = milliseconds / DAY;
  if (!Number.isInteger(days) || (months > 0 && days > 0)) {
    throw badInput(`${quoted(text)} is not a period.`, 'Give whole days, weeks, months or years.');
  }
  if (/^P\d+[DWMY]$/.test(text)) return text as Period;
  if (months > 0) return months % 12 === 0 ? `P${months / 12}Y` : `P${months}M`;
  return /^\d+ ?w[a-z]*$/i.test(text) ? `P${days / 7}W` : `P${days}D`;
}

/** A grace period or a hold, which a plan may do without. */
export const periodOrNone = parsedBy((text) => (text === '0' ? 'P0D' : parsePeriod(text)));
export const period = parsedBy(parsePeriod).refine(
  (it) => !/^P0+\D$/.test(it),
  'It must be a day or longer.',
);

export const writtenPrice = parsedBy((text): Price => {
  const [, amount = '', code = ''] = /^([\d.]+) ?([a-z]{3})$/i.exec(text.trim()) ?? [];
  const [micros, currency] = [microsOfDecimal(amount), code.toUpperCase()];
  const digits = minorDigits(currency);
  if (micros === null) {
    throw badInput(
      `${quoted(text)} is not a price.`,
      'Write it with a dot and a currency: 4.99 USD.',
    );
  }
  if (digits === undefined)
    throw badInput(`${currency} is not a currency.`, 'Use its ISO 4217 code.');
  if (micros % 10n ** BigInt(6 - digits) !== 0n) {
    throw badInput(
      `${quoted(text)} has too many decimals.`,
      `${currency} has ${digits || 'none'}.`,
    );
  }
  if (micros === 0n)
    throw badInput('A price must be above zero.', 'For a free trial, use `trial`.');
  return { currency, micros: String(micros) };
});

/** Google's targeting for an offer's `retention`, as `catalog list` words it. */
export function retentionTargeting(retention: string | null | undefined): { targeting?: object } {
  if (retention === 'per-user') return { targeting: { retentionPerUserRule: {} } };
  return retention ? { targeting: { retentionRule: { scope: { thisSubscription: {} } } } } : {};
}

import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import {
  oneOf,
  parseExistingId,
  parsePastTime,
  parseTransactionId,
  type FieldReader,
} from './fields.js';
import { findIndianState, parseIndianState } from './indian-states.js';
import { readAmounts } from './read-amounts.js';
import { isDownload, parseProgramCode, readLink } from './read-link.js';
import { parseRegion } from './regions.js';
import type { Report, TransactionType } from './transaction.js';
import { MIGRATED_PROGRAMS, TRANSACTION_TYPES } from './transaction.js';

const ORIGINS = ['token', 'renews', 'migrated'] as const;
const LONGEST_TOKEN = 8192;

export const parseType = oneOf('a type of transaction', TRANSACTION_TYPES, {
  oneoff: 'one-time',
  recurring: 'subscription',
});
const parseMigrated = oneOf('a programme to migrate from', MIGRATED_PROGRAMS, {
  userchoicebilling: 'user-choice',
  alternativebillingonly: 'alternative-only',
});

/** Every check that needs neither Google nor the ledger. `null` if the reader found a fault. */
export function readReport(reader: FieldReader, { freeTrial = false } = {}): Report | null {
  const id = reader.required('id', 'The transaction id', parseTransactionId);
  const time = reader.optional('time', (text) => parsePastTime(text, reader.readOptions));
  const origin = readOrigin(reader, id);
  const link = readLink(reader);
  const download = isDownload(link);
  const type = readType(reader, { freeTrial, download });
  const free =
    (freeTrial && 'A free trial') ||
    (reader.has('migrated') && 'A migration') ||
    (download && 'An app download');
  const amounts = readAmounts(reader, free || null);
  const region = reader.required('region', "The buyer's region", parseRegion);
  const state = region && readState(reader, region);
  const programCode = reader.optional('programCode', parseProgramCode);
  if (origin.migrated && !reader.has('time')) {
    reader.warnings.push(
      `A migration should carry the time of the original sign-up, but has no ${reader.name('time')}.`,
    );
  }
  if (!id || !amounts || !region || reader.faults.length > 0) return null;
  return { id, time, type, ...amounts, region, state, ...origin, link, programCode };
}

function readOrigin(reader: FieldReader, id: string | null) {
  const [first, second] = ORIGINS.filter((field) => reader.has(field));
  const [token = '', renews = '', migrated = ''] = ORIGINS.map((field) => reader.name(field));
  const hint = `Give ${token} for a first payment, ${renews} for a later one, or ${migrated} for a subscription that was reported by hand.`;
  if (!first) reader.fault('token', 'Nothing says where this payment comes from.', hint);
  else if (second) {
    reader.fault(
      second,
      `${reader.name(first)} and ${reader.name(second)} do not go together.`,
      hint,
    );
  }
  if (id && reader.texts.renews === id) {
    reader.fault('renews', `${id} cannot renew itself.`, 'Each renewal has an id of its own.');
  }
  return {
    token: reader.optional('token', parseToken),
    renews: reader.optional('renews', parseExistingId),
    migrated: reader.optional('migrated', parseMigrated),
  };
}

/** The message leaves the token out, as it would otherwise end up in logs. */
export function parseToken(text: string): string {
  const token = text.trim();
  if (token.length <= LONGEST_TOKEN && /^[!-~]+$/.test(token) && !token.endsWith('...')) {
    return token;
  }
  throw badInput(
    'The external transaction token is empty, cut short or has spaces in it.',
    'Give the whole token that the Play Billing Library handed to your app.',
  );
}

function readType(
  reader: FieldReader,
  { freeTrial, download }: { freeTrial: boolean; download: boolean },
): TransactionType | null {
  const recurring =
    (reader.has('renews') && 'A renewal') ||
    (reader.has('migrated') && 'A migration') ||
    (freeTrial && 'A free trial');
  const type = reader.optional('type', parseType);
  const others = `Give ${reader.name('type')} as subscription, prepaid or other-recurring.`;
  if (recurring && type === 'one-time') {
    reader.fault('type', `${recurring} cannot be a one-time payment.`, others);
  } else if (download && (recurring || (type ?? 'one-time') !== 'one-time')) {
    const hint = `Report a sale in that app under its own id, with ${reader.name('downloadId')}.`;
    reader.fault('type', 'An app download is a one-time transaction.', hint);
  }
  if (reader.has('type') || reader.has('renews')) return type;
  if (download) return 'one-time';
  if (recurring) return 'subscription';
  if (reader.has('token')) {
    reader.fault(
      'type',
      'The type of purchase is missing.',
      `Give ${reader.name('type')} as one-time, subscription, prepaid or other-recurring.`,
    );
  }
  return null;
}

function readState(reader: FieldReader, region: string): string | null {
  if (region === 'IN') {
    return reader.required('state', "The buyer's state, which India needs,", parseIndianState);
  }
  const { state } = reader.texts;
  if (state === undefined) return null;
  // Codes such as TN and GA are American too, and Punjab is also in Pakistan.
  if (state.trim().length > 2 && region !== 'PK' && findIndianState(state)) {
    const message = `${quoted(state)} is in India, but the region is ${region}.`;
    reader.fault('state', message, `Check ${reader.name('region')}: India is IN.`);
  } else {
    reader.warnings.push(STATE_LEFT_OUT);
  }
  return null;
}

export const STATE_LEFT_OUT = 'The state is left out: Google takes one only for India.';

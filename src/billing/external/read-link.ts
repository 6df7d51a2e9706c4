import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { checkPackageName } from '../purchase/package-name.js';
import { oneOf, parseExistingId, type FieldReader } from './fields.js';
import type { Link } from './transaction.js';

export const PROGRAMS = [
  'user-choice',
  'alternative-only',
  'external-offer',
  'external-content-link',
  'external-payments',
] as const;

const parseProgram = oneOf('a programme', PROGRAMS, {
  userchoicebilling: 'user-choice',
  alternativebillingonly: 'alternative-only',
  externaloffers: 'external-offer',
  externalcontentlinks: 'external-content-link',
  contentlink: 'external-content-link',
  contentlinks: 'external-content-link',
  externalpayment: 'external-payments',
  externalpaymentlinks: 'external-payments',
});
export const parseLinkType = oneOf('a link type', ['digital-content', 'app-download'], {
  digitalcontentoffer: 'digital-content',
  linktodigitalcontentoffer: 'digital-content',
  linktoappdownload: 'app-download',
});
const parseCategory = oneOf('an app category', ['app', 'game']);
const LINK_FIELDS = ['linkType', 'installedApp', 'appCategory', 'downloadId'] as const;

/** The details of an external offer or content link. Other programmes have none. */
export function readLink(reader: FieldReader): Link | null {
  const program = reader.optional('program', parseProgram);
  const detail = LINK_FIELDS.find((field) => reader.has(field));
  if (program !== 'external-offer' && program !== 'external-content-link') {
    if (detail && (program || !reader.has('program'))) {
      const message = `${reader.name(detail)} is only for external offers and content links.`;
      const hint = `Give ${reader.name('program')} as external-offer or external-content-link.`;
      reader.fault(detail, message, hint);
    }
    return null;
  }
  if (program === 'external-offer' && reader.has('programCode')) {
    const hint = `Leave out ${reader.name('programCode')}.`;
    reader.fault('programCode', 'Google takes no programme code with an external offer.', hint);
  }
  if (program === 'external-offer' && (reader.has('renews') || reader.has('migrated'))) {
    const message = "An external offer's details go only on a first or one-time payment.";
    if (detail) reader.fault(detail, message, `Leave out ${reader.name(detail)}.`);
    return null;
  }

  const downloadId = reader.optional('downloadId', parseExistingId);
  if (downloadId && program !== 'external-offer') {
    const hint = `Leave out ${reader.name('downloadId')}.`;
    reader.fault('downloadId', 'Only an external offer cites an app download.', hint);
  }
  const appField = (['installedApp', 'appCategory'] as const).find((field) => reader.has(field));
  const implied = appField ? 'app-download' : 'digital-content';
  const type = reader.optional('linkType', parseLinkType) ?? (downloadId ? null : implied);
  if (type === 'digital-content' && appField) {
    const message = `${reader.name(appField)} is only for a link to an app download.`;
    reader.fault(appField, message, `Leave it out, or change ${reader.name('linkType')}.`);
  }
  const appDetail = <T>(
    field: typeof appField & string,
    what: string,
    parse: (text: string) => T,
  ) =>
    type === 'app-download' ? reader.required(field, what, parse) : reader.optional(field, parse);
  return {
    program,
    type,
    installedApp: appDetail('installedApp', "The downloaded app's package", checkPackageName),
    appCategory: appDetail('appCategory', "The downloaded app's category", parseCategory),
    downloadId,
  };
}

/** The download itself, as against a later sale in the downloaded app. */
export function isDownload(link: Link | null): boolean {
  return link?.type === 'app-download' && !link.downloadId;
}

export function parseProgramCode(text: string): number {
  const code = /^\d{1,10}$/.test(text.trim()) ? Number(text) : 0;
  if (code > 0 && code < 2 ** 31) return code;
  throw badInput(
    `${quoted(text)} is not a programme code.`,
    'It is a whole number, which Google gives to members of a partner programme.',
  );
}

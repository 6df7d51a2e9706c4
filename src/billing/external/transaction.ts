import { between, HOUR, later, formatLogTime, SECOND } from '../../support/time/time.js';
import { formatMoney, type Money } from '../money/money.js';
import { amountsOf, type Amounts } from '../money/tax-split.js';

export const TRANSACTION_TYPES = [
  'one-time',
  'subscription',
  'prepaid',
  'other-recurring',
] as const;
export type TransactionType = (typeof TRANSACTION_TYPES)[number];

export const MIGRATED_PROGRAMS = ['user-choice', 'alternative-only'] as const;
export type MigratedProgram = (typeof MIGRATED_PROGRAMS)[number];

/** What external offers and external content links add to a report. */
export interface Link {
  program: 'external-offer' | 'external-content-link';
  type: 'digital-content' | 'app-download' | null;
  installedApp: string | null;
  appCategory: 'app' | 'game' | null;
  /** For a sale inside a downloaded app: the transaction that reported the download. */
  downloadId: string | null;
}

/** What a report says of a payment, and Google gives back. */
export interface Payment extends Amounts {
  id: string;
  /** When it was paid. */
  time: Date;
  /** `null` when Google gives a type that playbill does not know. */
  type: TransactionType | null;
  /** ISO 3166-1 alpha-2. */
  region: string;
  /** Google's name for the state. Only in India. */
  state: string | null;
  /** The first transaction of the series, on a renewal or top-up. */
  renews: string | null;
  /** The details of an external offer or content link. */
  link: Link | null;
  programCode: number | null;
}

/** A payment to report. Exactly one of `token`, `renews` and `migrated` is set. */
export interface Report extends Omit<Payment, 'time' | 'type'> {
  /** `null` for "now", which any earlier report under the same id matches. */
  time: Date | null;
  /** `null` on a renewal that takes its first transaction's type. */
  type: TransactionType | null;
  token: string | null;
  migrated: MigratedProgram | null;
}

export type CompleteReport = Report & { time: Date; type: TransactionType };

/** A payment that Google has. The amounts are those reported, before any refund. */
export interface Transaction extends Payment {
  /** As reported, before any refund; so are tax and gross. */
  preTax: Money;
  packageName: string;
  status: 'reported' | 'partly-refunded' | 'refunded';
  /** What is left after refunds. */
  remaining: Amounts;
  reportedAt: Date | null;
  /** Known only to the ledger that reported it: Google never gives it back. */
  migrated: MigratedProgram | null;
  /** A licence tester's purchase, on which Google charges no fee. */
  test: boolean;
}

/** The transaction that a report makes. */
export function onceReported(report: CompleteReport, packageName: string, at: Date): Transaction {
  const { id, type, time, preTax, tax, gross, region, state } = report;
  const { renews, migrated, link, programCode } = report;
  return {
    id,
    packageName,
    status: 'reported',
    type,
    time,
    reportedAt: at,
    preTax,
    tax,
    gross,
    remaining: { preTax, tax, gross },
    region,
    state,
    renews,
    migrated,
    link,
    programCode,
    test: false,
  };
}

const REPORT_WITHIN = 24 * HOUR;

export function reportBy(time: Date): Date {
  return later(time, REPORT_WITHIN);
}

/** A migration carries the time of a sign-up long ago, so it has no deadline. */
export function isLate({
  time,
  reportedAt,
  migrated,
}: Pick<Transaction, 'time' | 'reportedAt' | 'migrated'>): boolean {
  return !migrated && reportedAt !== null && reportedAt > reportBy(time);
}

export function refundedOf({ preTax, tax, remaining }: Transaction): Amounts {
  const { currency } = preTax;
  return amountsOf(
    currency,
    preTax.micros - remaining.preTax.micros,
    tax.micros - remaining.tax.micros,
  );
}

/** How a report departs from what Google has under its id: one sentence for each field. */
export function differences(report: Report, stored: Payment): string[] {
  const sameTime = !report.time || Math.abs(between(report.time, stored.time)) < SECOND;
  // A renewal that states no link takes its series', whichever that is.
  const linkOf = ({ link }: Report | Payment) => (report.renews && !report.link ? null : link);
  const sameCurrency = report.gross.currency === stored.gross.currency;
  const fields: [string, (payment: Report | Payment) => string | number | null | undefined][] = [
    ['currency', ({ gross }) => gross.currency],
    ['pre-tax amount', ({ preTax }) => (sameCurrency ? formatMoney(preTax) : null)],
    ['tax amount', ({ tax }) => (sameCurrency ? formatMoney(tax) : null)],
    ['time', ({ time }) => (time && !sameTime ? formatLogTime(time) : null)],
    ['region', ({ region }) => region],
    ['state', ({ state }) => state],
    ['type', ({ type }) => (report.type && stored.type ? type : null)],
    ['first transaction (renews)', ({ renews }) => renews],
    ['programme', (payment) => linkOf(payment)?.program],
    ['link type', (payment) => linkOf(payment)?.type],
    ['installed app', (payment) => linkOf(payment)?.installedApp],
    ['app category', (payment) => linkOf(payment)?.appCategory],
    ['download id', (payment) => linkOf(payment)?.downloadId],
    ['programme code', ({ programCode }) => programCode],
  ];
  return fields.flatMap(([name, valueOf]) => {
    const here = valueOf(report) ?? 'none';
    const there = valueOf(stored) ?? 'none';
    return here === there ? [] : [`its ${name} is ${there}, not ${here}`];
  });
}

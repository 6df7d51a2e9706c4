import { isAmbiguous, type DecimalMark } from '../../billing/money/amount.js';
import { minorDigits } from '../../billing/money/money.js';
import { AMOUNT_FIELDS, FieldReader, lettersOf } from '../../billing/external/fields.js';
import type { ReadOptions, Field, FieldTexts } from '../../billing/external/fields.js';
import { readAmounts } from '../../billing/external/read-amounts.js';
import { readReport, STATE_LEFT_OUT } from '../../billing/external/read-report.js';
import { readRefund, type RequestedRefund } from '../../billing/external/refund.js';
import type { Report } from '../../billing/external/transaction.js';
import { regionNamed } from '../../billing/external/regions.js';
import { isZoneAbbreviation, parseTimeZone, type TimeZone } from '../../support/time/zoned-time.js';
import { quoted, shellWord } from '../../support/words.js';
import type { Row } from '../table/part.js';
import { columnNameOf, saysUtc, type ImportField } from './column-names.js';
import { cellOf, timeOf, valueOf, type Column, type Layout } from './columns.js';
import { saysNoPayment, saysPayment, saysUnpaid } from './providers.js';

interface RowFault {
  column: string | null;
  message: string;
}

export type RowContent =
  | { report: Report; warnings: string[] }
  | { refund: RequestedRefund }
  | { target: string; faults: RowFault[] };

export type FileReadOptions = Omit<ReadOptions, 'decimalMarkOf' | 'nameOf'> & {
  decimalMark: DecimalMark | null;
};

type RowKind = 'payment' | 'renewal' | 'trial' | 'migration' | 'refund' | 'full-refund';

/** Values of the type column that say what kind of row it is, and not what was sold. */
const KINDS = new Map<string, RowKind>([
  ['renewal', 'renewal'],
  ['topup', 'renewal'],
  ['freetrial', 'trial'],
  ['trial', 'trial'],
  ['migration', 'migration'],
  ['migrated', 'migration'],
  ['refund', 'refund'],
  ['partialrefund', 'refund'],
  ['fullrefund', 'full-refund'],
]);

const ENDS_IN_CLOCK = /[ T]\d\d?:[\d:.]+( ?[ap]m)?$/i;

/** Reads the rows of an import, each by itself. */
export class RowReader {
  private readonly fields: Field[];
  private readonly zone: TimeZone | null;
  private readonly zones = new Map<string, TimeZone>();

  constructor(
    private readonly layout: Layout,
    private readonly readOptions: FileReadOptions,
  ) {
    const given = new Set([...layout.columns.keys(), ...layout.fixed.keys()]);
    this.fields = [...given].filter((field) => field !== 'date' && field !== 'timezone');
    const isUtc = saysUtc(this.columnFor('time') ?? '');
    this.zone = isUtc ? parseTimeZone('UTC') : readOptions.zone;
  }

  read(row: Row): RowContent {
    const kind = kindOf(row, this.layout);
    const reader = this.readerFor(row);
    const { texts } = reader;
    const target = texts.id ?? texts.refunds ?? '';
    const whole = this.wholeRowFault(row);
    if (whole) return { target, faults: [whole] };
    this.refuseGuesses(reader);
    if (isRefund(kind)) {
      const refund = readRefundRow(reader, kind);
      if (refund) return { refund };
    } else {
      const report = readPaymentRow(reader, kind);
      if (report) return { report, warnings: this.warningsFor(row, reader) };
    }
    const faults = reader.faults
      .filter(({ field }, index, all) => all.findIndex((first) => first.field === field) === index)
      .map(({ field, message, hint }) => ({
        column: this.columnFor(field),
        message: `${message} ${hint}`,
      }));
    // A bad refund must not pass for the payment whose id it carries.
    return { target: isRefund(kind) ? `refund ${target}` : target, faults };
  }

  readerFor(row: Row): FieldReader {
    const { layout, readOptions } = this;
    const texts: FieldTexts = {};
    for (const field of this.fields) texts[field] = valueOf(row, layout, field);
    texts.time = timeOf(row, layout);
    const rowConventions: ReadOptions = {
      ...readOptions,
      zone: this.zone,
      nameOf: columnNameOf,
      decimalMarkOf(field) {
        const column = layout.columns.get(field);
        if (!column) return null;
        return row.numeric.includes(column.index) ? 'point' : readOptions.decimalMark;
      },
    };
    const reader = new FieldReader(texts, rowConventions);
    const zone = valueOf(row, layout, 'timezone');
    if (zone && texts.time && isZoneAbbreviation(zone)) {
      if (ENDS_IN_CLOCK.test(texts.time)) texts.time += ` ${zone}`;
    } else if (zone) {
      rowConventions.zone = reader.attempt('time', () => this.zoneNamed(zone));
    }
    return reader;
  }

  private zoneNamed(name: string): TimeZone {
    const zone = this.zones.get(name) ?? parseTimeZone(name);
    this.zones.set(name, zone);
    return zone;
  }

  private columnFor(field: ImportField): string | null {
    const { columns } = this.layout;
    const standIn = field === 'time' ? 'date' : field === 'refunds' ? 'id' : field;
    return (columns.get(field) ?? columns.get(standIn))?.name ?? null;
  }

  private wholeRowFault(row: Row): RowFault | null {
    if (row.flaw) return { column: null, message: row.flaw };
    const { status, overruledType } = this.layout;
    const faultIn = (column: Column | null, saysSo: (text: string) => boolean, meaning: string) => {
      const said = column ? cellOf(row, column) : '';
      if (!column || !saysSo(said)) return null;
      const flag = `--where ${shellWord(`${column.name}!=${said}`)}`;
      const message = `${quoted(said)} means that ${meaning}. Leave such rows out with ${flag}.`;
      return { column: column.name, message };
    };
    const [contradicts, meaning] = isRefund(kindOf(row, this.layout))
      ? [saysPayment, 'it is no refund']
      : [saysNoPayment, 'it is no payment'];
    return (
      faultIn(status, saysUnpaid, 'it was not paid') ?? faultIn(overruledType, contradicts, meaning)
    );
  }

  /**
   * Refuses "1.234" and a tax rate of "0.18". On the command line each has one meaning, but the
   * program that wrote a file may have meant 1234 and 18%.
   */
  private refuseGuesses(reader: FieldReader): void {
    const { texts, readOptions } = reader;
    const currency = texts.currency?.toUpperCase() ?? '';
    for (const field of AMOUNT_FIELDS) {
      const text = texts[field];
      if (!text || readOptions.decimalMarkOf(field) || !isAmbiguous(text)) continue;
      if (text.includes('.') && minorDigits(currency) === 3) continue;
      const message = `${quoted(text)} is ambiguous: its mark may separate thousands or decimals.`;
      reader.fault(field, message, 'Add --decimal point or --decimal comma.');
    }
    if (texts.taxRate && /^0?[.,]\d*[1-9]\d*$/.test(texts.taxRate)) {
      const message = `${quoted(texts.taxRate)} may be a fraction, but the rate is a percentage.`;
      reader.fault('taxRate', message, `Write 18 for 18%, or ${texts.taxRate}% if that is meant.`);
    }
  }

  private warningsFor(row: Row, { warnings }: FieldReader): string[] {
    const { refunded } = this.layout;
    const kept = warnings.filter((warning) => warning !== STATE_LEFT_OUT);
    if (!refunded || !/[1-9]/.test(cellOf(row, refunded))) return kept;
    return [
      ...kept,
      `The file shows a refund in ${quoted(refunded.name)}. Report that separately.`,
    ];
  }
}

export function kindOf(row: Row, layout: Layout): RowKind {
  const kind = KINDS.get(lettersOf(valueOf(row, layout, 'type') ?? ''));
  return kind ?? (valueOf(row, layout, 'refunds') ? 'refund' : 'payment');
}

/** The sum that a spreadsheet puts under its rows. */
export function isTotalsRow(row: Row, layout: Layout): boolean {
  const label = row.cells.find(Boolean) ?? '';
  return /^((grand |sub)?totals?|sum):?$/i.test(label) && timeOf(row, layout) === undefined;
}

export function isRefund(kind: RowKind): boolean {
  return kind === 'refund' || kind === 'full-refund';
}

function readPaymentRow(reader: FieldReader, kind: RowKind): Report | null {
  const { texts } = reader;
  if (kind !== 'payment') texts.type = undefined;
  if (!texts.time) reader.fault('time', 'The time is missing.', 'Give when it was paid.');
  else if (texts.time.toLowerCase() === 'now') texts.time = undefined;
  if (texts.region && texts.region.length > 2) {
    texts.region = regionNamed(texts.region) ?? texts.region;
  }
  // An export may carry the series' first id on every row of the series.
  if (texts.token && texts.renews === texts.id) texts.renews = undefined;
  if (kind === 'migration') {
    texts.migrated ??= texts.program;
    reader.required('migrated', 'The programme, user-choice or alternative-only,', String);
  } else if (kind === 'renewal') {
    reader.required('renews', "The id of the series' first payment", String);
  }
  return readReport(reader, { freeTrial: kind === 'trial' });
}

/** "-4.99", "$-4.99", "4.99-" and "(4.99)" without the sign. A dash among the digits stays. */
function unsigned(text: string): string {
  return text.replace(/^(\D*)\((.*)\)$|^(\D*?)[-−–]|(?<=\d\s?)[-−–]$/, '$1$2$3');
}

/** With `refunds` naming the payment, `id` is the refund's own. Without, `id` is the payment's. */
function readRefundRow(reader: FieldReader, kind: RowKind): RequestedRefund | null {
  const { texts } = reader;
  if (!texts.refunds && texts.renews) {
    const hint = 'Put the id of the refunded payment in a column named refunds.';
    reader.fault('renews', 'A refund renews nothing.', hint);
  }
  if (texts.refunds && texts.refunds !== texts.id) texts.refundId ??= texts.id;
  texts.refunds ??= texts.id;
  if (texts.time?.toLowerCase() === 'now') texts.time = undefined;
  let full = kind === 'full-refund';
  for (const field of AMOUNT_FIELDS) {
    const text = texts[field];
    full ||= text?.toLowerCase() === 'full';
    // Providers show money going out as negative.
    texts[field] = text?.toLowerCase() === 'full' ? undefined : text && unsigned(text);
  }
  if (!full && !texts.preTax && !texts.gross) {
    const hint = 'Give pre_tax or gross, or write "full" in either.';
    reader.fault('gross', 'The amount of the refund is missing.', hint);
  }
  texts.taxRate = undefined;
  if (texts.preTax && texts.gross && texts.currency) readAmounts(reader, null);
  return readRefund(reader);
}

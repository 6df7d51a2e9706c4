import { isAmbiguous, isSignOf, markShownBy } from '../../billing/money/amount.js';
import { minorDigits } from '../../billing/money/money.js';
import { AMOUNT_FIELDS, FieldReader } from '../../billing/external/fields.js';
import type { ReadOptions, Field, FieldTexts } from '../../billing/external/fields.js';
import { readAmounts } from '../../billing/external/read-amounts.js';
import { readReport, STATE_LEFT_OUT } from '../../billing/external/read-report.js';
import { readRefund, type RequestedRefund } from '../../billing/external/refund.js';
import type { Report } from '../../billing/external/transaction.js';
import { findRegion } from '../../billing/external/regions.js';
import { isZoneAbbreviation, parseTimeZone, type TimeZone } from '../../support/time/zoned-time.js';
import { quoted, shellWord } from '../../support/words.js';
import { cellFault } from '../table/cells.js';
import type { Row } from '../table/part.js';
import { cellOf, currencyOf, isRefund, kindOf, timeOf, unsigned, valueOf } from './cells.js';
import type { RowKind } from './cells.js';
import { columnNameOf, IMPORT_FIELDS, type ImportField } from './column-names.js';
import type { Instructions } from './instructions.js';
import type { Reading } from './reading.js';
import { doubtAbout, senseOf } from './status-words.js';

interface RowFault {
  column: string | null;
  message: string;
}

export type RowContent =
  | { report: Report; warnings: string[] }
  | { refund: RequestedRefund }
  | { target: string; faults: RowFault[] };

const ENDS_IN_CLOCK = /[ T]\d\d?:[\d:.]+( ?[ap]m)?$/i;

/** Reads each row by itself, under one reading of its file. */
export class RowReader {
  private readonly fields: Field[];
  private readonly readOptions: Omit<ReadOptions, 'decimalMarkOf'>;
  private readonly zones = new Map<string, TimeZone>();

  constructor(
    private readonly reading: Reading,
    { now, allowLarge, zone }: Instructions,
  ) {
    const { columns, fixed, dateOrder, units } = reading;
    const given = IMPORT_FIELDS.filter((field) => field in columns || field in fixed);
    this.fields = given.filter((field) => field !== 'date' && field !== 'timezone');
    this.readOptions = {
      now,
      allowLarge,
      dateOrder,
      zone: reading.zone === 'UTC' ? parseTimeZone('UTC') : zone,
      minorUnits: units === 'minor',
      nameOf: columnNameOf,
    };
  }

  read(row: Row): RowContent {
    const kind = kindOf(row, this.reading);
    const reader = this.readerFor(row);
    const { texts } = reader;
    const target = texts.id ?? texts.refunds ?? '';
    const whole = this.wholeRowFault(row, kind);
    if (whole) return { target, faults: [whole] };
    this.refuseGuesses(row, reader);
    if (row.marks) this.checkShownCurrency(row, reader);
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
    const { reading, readOptions } = this;
    const texts: FieldTexts = {};
    for (const field of this.fields) texts[field] = valueOf(row, reading, field);
    texts.time = timeOf(row, reading);
    const rowConventions: ReadOptions = {
      ...readOptions,
      decimalMarkOf(field) {
        const column = reading.columns[field];
        if (!column) return null;
        return row.numeric.includes(column.index) ? 'point' : reading.decimalMark;
      },
    };
    const digits = reading.provider?.minorDigits?.[currencyOf(row, reading)];
    if (readOptions.minorUnits && digits !== undefined) {
      for (const field of AMOUNT_FIELDS) texts[field] &&= inOrdinaryUnits(texts[field], digits);
      rowConventions.minorUnits = false;
    }
    const reader = new FieldReader(texts, rowConventions);
    const zone = valueOf(row, reading, 'timezone');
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
    const { columns } = this.reading;
    const standIn = field === 'time' ? 'date' : field === 'refunds' ? 'id' : field;
    return (columns[field] ?? columns[standIn])?.name ?? null;
  }

  private wholeRowFault(row: Row, kind: RowKind): RowFault | null {
    if (row.flaw) return { column: null, message: row.flaw };
    const { columns, statuses, provider } = this.reading;
    const unreadable = row.marks && this.unreadableCell(row);
    if (unreadable) return unreadable;
    for (const status of statuses) {
      const { name } = status.column;
      const said = cellOf(row, status.column);
      const doubt = doubtAbout(senseOf(said, status.tells, provider), kind, status);
      if (!doubt) continue;
      const flag = `--where ${shellWord(`${name}!=${said}`)}`;
      return {
        column: name,
        message: `${quoted(said)} ${doubt}. Leave such rows out with ${flag}.`,
      };
    }
    const id = valueOf(row, this.reading, 'id') ?? '';
    if (isRefund(kind) || !provider?.otherIds?.test(id)) return null;
    return {
      column: columns.id?.name ?? null,
      message: `${quoted(id)} is not the id of a payment at ${provider.name}. For refunds, add --map refunds=Column to name the payment.`,
    };
  }

  private unreadableCell(row: Row): RowFault | null {
    const { columns, where, statuses } = this.reading;
    const amounts = AMOUNT_FIELDS.map((field) => columns[field]);
    const deciding = [...where, ...statuses].map(({ column }) => column);
    for (const column of [...Object.values(columns), ...deciding]) {
      const message = cellFault(row, column.index, amounts.includes(column));
      if (message) return { column: column.name, message };
    }
    return null;
  }

  /**
   * Refuses "1.234" and a tax rate of "0.18". On the command line each has one meaning, but the
   * program that wrote a file may have meant 1234 and 18%.
   */
  private refuseGuesses(row: Row, reader: FieldReader): void {
    const { texts } = reader;
    for (const field of AMOUNT_FIELDS) {
      const text = texts[field];
      if (!text || !isAmbiguous(text) || this.isMarkKnown(row, reader, field)) continue;
      const message = `${quoted(text)} is ambiguous: its mark may separate thousands or decimals.`;
      const hint = this.reading.decimalMark
        ? `Write it without a thousands mark, or add --decimal ${this.reading.decimalMark} if it has three decimals.`
        : 'Add --decimal point or --decimal comma.';
      reader.fault(field, message, hint);
    }
    if (texts.taxRate && /^0?[.,]\d*[1-9]\d*$/.test(texts.taxRate)) {
      const message = `${quoted(texts.taxRate)} may be a fraction, but the rate is a percentage.`;
      reader.fault('taxRate', message, `Write 18 for 18%, or ${texts.taxRate}% if that is meant.`);
    }
  }

  /** People give a whole column one format, so a column of currencies counts for more than it. */
  private checkShownCurrency(row: Row, reader: FieldReader): void {
    const { columns } = this.reading;
    const field = columns.gross ? 'gross' : 'preTax';
    const shown = row.marks?.[columns[field]?.index ?? -1]?.shown ?? '';
    const sign = /[A-Z]{0,2}\p{Sc}|\b[A-Z]{3}\b/u.exec(shown)?.[0].normalize('NFKC');
    const currency = currencyOf(row, this.reading);
    if (!sign || minorDigits(currency) === undefined || isSignOf(sign, currency)) return;
    const message = `The sheet shows the amount with ${quoted(sign)}, but the currency is ${currency}.`;
    if (columns.currency) reader.warnings.push(message);
    else reader.fault(field, message, 'Add a column for the currency, or correct the format.');
  }

  /** 4.99 dollars on one row do not show that 15.000 rupiah on another are fifteen. */
  private isMarkKnown(row: Row, { texts }: FieldReader, field: Field): boolean {
    const { columns, decimalMark, hasLongDecimals } = this.reading;
    const text = texts[field] ?? '';
    const hasThreeDecimals = minorDigits(texts.currency?.toUpperCase() ?? '') === 3;
    const column = columns[field];
    if (column && row.numeric.includes(column.index)) return true;
    if (!column || !decimalMark) return hasThreeDecimals && text.includes('.');
    const groupsThousands = !text.includes(decimalMark === 'point' ? '.' : ',');
    const rowShowsIt = AMOUNT_FIELDS.some((other) => markShownBy(texts[other] ?? ''));
    return groupsThousands || hasThreeDecimals || hasLongDecimals || rowShowsIt;
  }

  private warningsFor(row: Row, { warnings }: FieldReader): string[] {
    const { refunded } = this.reading;
    const kept = warnings.filter((warning) => warning !== STATE_LEFT_OUT);
    if (!refunded || !/[1-9]/.test(cellOf(row, refunded))) return kept;
    return [
      ...kept,
      `The file shows a refund in ${quoted(refunded.name)}. Report that separately.`,
    ];
  }
}

function inOrdinaryUnits(minor: string, digits: number): string {
  if (digits === 0 || !/^-?\d+$/.test(minor)) return minor;
  const padded = minor.replace(/\d+/, (count) => count.padStart(digits + 1, '0'));
  return `${padded.slice(0, -digits)}.${padded.slice(-digits)}`;
}

function readPaymentRow(reader: FieldReader, kind: RowKind): Report | null {
  const { texts } = reader;
  if (kind !== 'payment') texts.type = undefined;
  if (!texts.time) reader.fault('time', 'The time is missing.', 'Give when it was paid.');
  else if (texts.time.toLowerCase() === 'now') texts.time = undefined;
  texts.region &&= findRegion(texts.region) ?? texts.region;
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

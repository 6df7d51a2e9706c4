import { badInput, type PlaybillError } from '../../../support/errors.js';
import { quoted, shellWord } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { cellOf, filledCell } from '../cells.js';
import { wordsOf } from '../column-names.js';
import { isSale } from '../status-words.js';
import type { Column } from '../reading.js';
import type { Check, Proposal } from './check.js';

/** A way in which a column that is no status can show that a row brought no money. */
interface Sign {
  /** Matched against the words of the column's name. */
  name: RegExp;
  /** Matched against a cell, or "" for a missing value. */
  value: RegExp;
  /** In words that follow "so". */
  meaning: string;
  /** It counts only if other rows differ: on every row, it may have another meaning. */
  needsContrast?: true;
  /** A status column overrules it: a payment may succeed after an error. */
  yieldsToStatus?: true;
}

const TEST = 'it may be a test';
const UNPAID = 'it may not have been paid';

const SIGNS: Sign[] = [
  {
    name: /^(mode|env|environment)$/,
    value: /^(test(ing)?|sandbox|staging|dev(elopment)?)$/i,
    meaning: TEST,
  },
  { name: /^(is )?live( ?mode)?$/, value: /^(false|f|no|n|0)$/i, meaning: TEST },
  {
    name: /^(is )?(test|sandbox)( (mode|order|payment|purchase|transaction))?$/,
    value: /^(true|t|yes|y|1)$/i,
    meaning: TEST,
  },
  {
    name: /^(dr cr|cr dr|debit credit|credit debit|direction|balance impact)$/,
    value: /^(d|dr|debit|out|outgoing|outbound)$/i,
    meaning: 'it may be money that went out',
    needsContrast: true,
  },
  {
    name: /^is refund$/,
    value: /^(true|t|yes|y|1)$/i,
    meaning: 'it may be a refund',
  },
  {
    name: /^(document|doc|invoice|voucher)( type)?$/,
    value: /^(credit.?(note|memo)|pro.?forma|quot(e|ation)|estimate)/i,
    meaning: 'it may be no sale',
  },
  {
    name: /^response code$/,
    value: /^(?!(0+|20[01]|100|ok|success|approved)$)./i,
    meaning: UNPAID,
    needsContrast: true,
    yieldsToStatus: true,
  },
  {
    name: /^(payment )?(error|failure|decline|refusal)( (code|message|reason|description))?$|^(failed|declined|voided) (at|on)$/,
    value: /^(?!(0+|ok|no|false|no error|success|approved)$)./i,
    meaning: UNPAID,
    yieldsToStatus: true,
  },
  {
    name: /^((paid|captured) (at|on|date)|date paid|payment (date|time))( utc)?$/,
    value: /^$/,
    meaning: UNPAID,
    needsContrast: true,
    yieldsToStatus: true,
  },
  {
    name: /^(amount|balance) (due|remaining|outstanding)$|^outstanding( amount| balance)?$/,
    value: /[1-9]/,
    meaning: UNPAID,
    needsContrast: true,
    yieldsToStatus: true,
  },
];

interface Watch {
  column: Column;
  sign: Sign;
  /** The first sale that shows the sign, and the first that does not. */
  shown?: Row;
  clear?: Row;
}

/** Finds tests, failures and debts that no status column names. */
export function nothingSaysUnpaid(
  { layout, spare }: Proposal,
  hasStatus: () => boolean,
): Check | null {
  const isChosen = ({ index }: Column) =>
    layout.where.some(({ column, negated }) => !negated && column.index === index);
  const watches = spare.flatMap((column): Watch | [] => {
    const sign = SIGNS.find(({ name }) => name.test(wordsOf(column.name)));
    return sign && !isChosen(column) ? { column, sign } : [];
  });
  if (watches.length === 0) return null;
  return {
    see(row, kind) {
      if (!isSale(kind)) return;
      for (const watch of watches) {
        const isShown = watch.sign.value.test(filledCell(row, watch.column) ?? '');
        watch[isShown ? 'shown' : 'clear'] ??= row;
      }
    },
    objection() {
      for (const { column, sign, shown, clear } of watches) {
        if (!shown || (sign.needsContrast && !clear)) continue;
        if (!sign.yieldsToStatus || !hasStatus()) return doubt(column, sign, shown, clear);
      }
      return null;
    },
  };
}

function doubt(column: Column, { meaning }: Sign, shown: Row, clear?: Row): PlaybillError {
  const where = (test: string, row: Row) =>
    `--where ${shellWord(`${column.name}${test}${cellOf(row, column)}`)}`;
  const cell = cellOf(shown, column);
  // Every paid row has a time of its own, so only the missing ones can be named.
  const leaveOut = clear && filledCell(shown, column) ? where('=', clear) : where('!=', shown);
  return badInput(
    `Line ${shown.line} has ${cell ? quoted(cell) : 'nothing'} in ${quoted(column.name)}, so ${meaning}.`,
    `To leave such rows out, add ${leaveOut}. To report them, name each value to keep with --where, or remove the column.`,
  );
}

import { badInput, type PlaybillError } from '../../../support/errors.js';
import { count, formatNumber, quoted, shellWord } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { cellOf, type RowKind } from '../cells.js';
import { wordsOf } from '../column-names.js';
import type { Column, StatusColumn } from '../reading.js';
import { doubtAbout, isOnlyStatus, senseOf, type Sense } from '../status-words.js';
import type { Check, Proposal } from './check.js';

/** A column with more values than this holds names or free text. */
const MOST_VALUES = 40;
const MOST_LISTED = 6;

const OF_THE_ROW =
  '((payment|transaction|txn|order|charge|invoice|financial|billing|record|entry) )?';
const STATUS = new RegExp(
  `^${OF_THE_ROW}(status|sts|result|outcome)( code)?$|^(payment|transaction|order) state$|^(zahlungs|bestell)status$|^(statut|estado|stato|situação|durum|статус|trạng thái)( d[eou] (pago|pagamento|paiement)| оплаты| платежа)?$|^(決済|支払い?|取引|注文|支付|交易|订单|訂單|결제|거래|주문)? ?(ステータス|状態|状況|状态|狀態|상태)$`,
);
const KIND =
  /^((transaction|txn|record|entry|event|operation|reporting) )?(type|kind|entity|event)$|^(transaction|reporting) category$/;
const YES_IS_PAID =
  /^((is|was|payment) )?(paid|captured|success|successful|succeeded|completed?)$|^(bezahlt|payé|pagado|pagato|betaald)$/;
const YES_IS_UNPAID = /^((is|was|payment) )?(failed|declined|void|voided|cancell?ed)$/;
/** A status of something that comes before or after the payment says nothing about it. */
const OF_SOMETHING_ELSE =
  /\b(refunds?|disputes?|subscription|plan|customer|user|account|member(ship)?|shipping|shipment|fulfill?ment|delivery|e?mail|kyc|card|cvc|cvv|avs|checks?|3ds?|secure|risk|fraud|settlement|payout|transfer|tax|sync|report|export|play|google|previous|last|next|method|reason|address|trial|coupon|auto|licen[cs]e|entitlement|access|activation|webhook|notification|sms|reconciliation|filing|ticket|consent)\b/;

/** Beside a status that says "paid", these tell how far the order or the subscription has come. */
const OF_THE_ORDER = /^order (status|state)$|^(is )?cancell?ed$/;
/** Unlike "completed", these can only be said of money. */
const SURELY_PAID = ['paid', 'captured', 'succeeded'];

/** How far a column's name shows that it tells the status. The rest is up to its values. */
type Naming = 'certain' | 'likely' | 'none';

interface Value {
  text: string;
  sense: Sense;
  rows: number;
  /** The first line on which each kind of row has it. */
  lines: Map<RowKind, number>;
}

interface Tally {
  column: Column;
  tells: StatusColumn['tells'];
  naming: Naming;
  isChosen: boolean;
  isAboutOrder: boolean;
  /** By their text in lower case, as `--where` compares them. */
  values: Map<string, Value>;
  hasMore: boolean;
}

/** Finds the columns that tell status or kind, by name or by value, and counts what they say. */
export class StatusSurvey implements Check {
  private readonly tallies: Tally[];

  constructor(private readonly proposal: Proposal) {
    const { spare, layout } = proposal;
    const isChosen = ({ index }: Column) =>
      layout.where.some(({ column, negated }) => !negated && column.index === index);
    const onlyRefunds = 'refunds' in layout.columns && !layout.columns.token;
    // Outside India nothing else looks at `state`, which is what some programs call the status.
    this.tallies = [...spare, layout.columns.state ?? []].flat().flatMap((column) => {
      const name = wordsOf(column.name);
      const role = roleOf(onlyRefunds ? name.replace(/^refund /, '') : name);
      const values = new Map<string, Value>();
      const isAboutOrder = OF_THE_ORDER.test(name);
      return role
        ? { column, ...role, isChosen: isChosen(column), isAboutOrder, values, hasMore: false }
        : [];
    });
  }

  see(row: Row, kind: RowKind): void {
    for (const tally of this.tallies) {
      if (tally.hasMore && tally.naming === 'none') continue;
      const text = cellOf(row, tally.column);
      const value = tally.values.get(text.toLowerCase()) ?? this.newValue(tally, text);
      if (!value) continue;
      value.rows++;
      if (!value.lines.has(kind)) value.lines.set(kind, row.line);
    }
  }

  /** Whether a status column says that a row was not paid, whatever the other rows say. */
  rulesOut(row: Row): boolean {
    return this.tallies.some(({ column, naming, isChosen, isAboutOrder, values }) => {
      if (naming !== 'certain' || isChosen) return false;
      const sense = values.get(cellOf(row, column).toLowerCase())?.sense;
      return sense === 'failed' || (sense === 'waiting' && !isAboutOrder);
    });
  }

  /** With `--skip-invalid`, each row in doubt is a bad row instead, and the others go on. */
  objection(): PlaybillError | null {
    const { table, stated } = this.proposal;
    for (const tally of this.telling()) {
      const status = summaryOf(tally);
      const judged = commonestFirst(tally).map((value) => ({
        ...value,
        doubt: doubtOf(value, status),
      }));
      const doubts = judged.flatMap(({ doubt }) => doubt ?? []);
      const sound = judged.filter(({ doubt }) => !doubt);
      if (doubts.length === 0 || (stated.skipInvalid && sound.length > 0)) continue;
      const { name } = tally.column;
      const flags = sound
        .slice(0, MOST_LISTED)
        .map(({ text }) => `--where ${shellWord(`${name}=${text}`)}`);
      return badInput(
        `Nothing was sent, because the column ${quoted(name)} of ${table.name} does not show every row as paid.`,
        sound.length > 0
          ? `Name each value that you want reported, as in: ${flags.join(' ')}`
          : `Name each value that means paid, if any does, with --where ${shellWord(`${name}=VALUE`)}.`,
        [
          `It has ${describeValues(status)}${tally.hasMore ? ', and more' : ''}.`,
          ...doubts.slice(0, MOST_LISTED),
        ],
      );
    }
    return null;
  }

  statuses(): StatusColumn[] {
    return this.telling().map(summaryOf);
  }

  private telling(): Tally[] {
    const hasPaymentStatus = this.tallies.some(
      ({ naming, isAboutOrder, values }) =>
        naming === 'certain' && !isAboutOrder && SURELY_PAID.some((word) => values.has(word)),
    );
    return this.tallies.filter((tally) =>
      hasPaymentStatus && tally.isAboutOrder ? hasFailedOrder(tally) : tellsStatus(tally),
    );
  }

  private newValue(tally: Tally, text: string): Value | null {
    tally.hasMore ||= tally.values.size >= MOST_VALUES;
    if (tally.hasMore) return null;
    const sense = senseOf(text, tally.tells, this.proposal.layout.provider);
    const value = { text, sense, rows: 0, lines: new Map<RowKind, number>() };
    tally.values.set(text.toLowerCase(), value);
    return value;
  }
}

function roleOf(name: string): Pick<Tally, 'tells' | 'naming'> | null {
  if (STATUS.test(name)) return { tells: 'status', naming: 'certain' };
  if (KIND.test(name)) return { tells: 'kind', naming: 'likely' };
  if (YES_IS_PAID.test(name)) return { tells: 'yes-is-paid', naming: 'likely' };
  if (YES_IS_UNPAID.test(name)) return { tells: 'yes-is-unpaid', naming: 'likely' };
  if (OF_SOMETHING_ELSE.test(name)) return null;
  return { tells: 'status', naming: /status$|^state$/.test(name) ? 'likely' : 'none' };
}

function hasFailedOrder({ naming, values }: Tally): boolean {
  return naming === 'certain' && [...values.values()].some(({ sense }) => sense === 'failed');
}

function tellsStatus({ tells, naming, values, hasMore }: Tally): boolean {
  if (naming === 'certain') return [...values.keys()].some(Boolean);
  // OK is also Oklahoma, so it proves nothing.
  const filled = [...values.values()].filter(({ text }) => !/^(ok)?$/i.test(text));
  const senses = filled.map(({ sense }) => sense);
  if (naming === 'likely') {
    // A column `paid` may as well hold an amount or a date.
    const isYesOrNo = tells !== 'status' && tells !== 'kind';
    const isAnswer = ({ text, sense }: Value) => sense !== 'unknown' || !/\d/.test(text);
    if (isYesOrNo) return filled.length > 0 && filled.every(isAnswer);
    return senses.some((sense) => sense !== 'unknown');
  }
  // Sentences in a description are no status, though one may hold the word "failed".
  if (hasMore || filled.some(({ text }) => wordsOf(text).split(' ').length > 2)) return false;
  const has = (...wanted: Sense[]) => senses.some((sense) => wanted.includes(sense));
  return (
    (has('paid') && has('failed', 'waiting')) ||
    (has('payment') && has('refund')) ||
    (has('failed') && filled.every(({ text, sense }) => sense === 'failed' && isOnlyStatus(text)))
  );
}

function commonestFirst({ values }: Tally): Value[] {
  return [...values.values()].sort((a, b) => b.rows - a.rows);
}

function summaryOf(tally: Tally): StatusColumn {
  const { column, tells, isChosen } = tally;
  const values = commonestFirst(tally).map(({ text, rows, sense }) => ({
    text,
    rows,
    isKnownPaid: !['failed', 'waiting', 'unknown'].includes(sense),
  }));
  return { column, tells, isChosen, isMixed: values.length > 1, values };
}

function doubtOf({ text, sense, lines }: Value, status: StatusColumn): string | null {
  for (const [kind, line] of lines) {
    const doubt = doubtAbout(sense, kind, status);
    if (doubt) return `Line ${line}, column ${status.column.name}: ${quoted(text)} ${doubt}.`;
  }
  return null;
}

/** `"paid" (12 rows), "failed" (3)`. */
export function describeValues({ values }: StatusColumn): string {
  return values
    .map(
      ({ text, rows }, index) =>
        `${quoted(text, 40)} (${index === 0 ? count(rows, 'row') : formatNumber(rows)})`,
    )
    .join(', ');
}

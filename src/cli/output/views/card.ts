import stringWidth from 'string-width';
import { formatMoney } from '../../../billing/money/money.js';
import { awaitedPriceRise } from '../../../billing/purchase/cause.js';
import type { Order } from '../../../billing/purchase/order.js';
import type { Item } from '../../../billing/purchase/purchase.js';
import type { TimelineEvent } from '../../../operations/purchases/history.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import { formatDay, formatRelative, formatTime } from '../../../support/time/time.js';
import { count } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../style.js';
import { paintOutcome } from '../../writes/view.js';
import { expiryLabel, section, transitionFields } from './purchase.js';

export interface Suggestion {
  command: string;
  purpose: string;
}

/** A screen has 24. One is for the next prompt, and one for the sandbox's banner. */
export const CARD_ROWS = 22;
/** However many warnings there are, this many rows are kept for the next steps. */
const ROWS_FOR_STEPS = 6;

export interface CardOptions {
  rows?: number;
  /** Left out at the desk, whose menu takes their place. */
  next?: readonly Suggestion[];
}

/** The verdict, its warnings, the main facts and the next steps, within `rows`. */
export function describeCard(found: FoundPurchase, style: Style, options: CardOptions): string {
  const { rows = CARD_ROWS, next } = options;
  const { main, extra } = cardFields(found, style);
  const verdict = describeVerdict(found, style, rows - (next ? ROWS_FOR_STEPS : 0));
  const layout = (fields: Field[], steps = next, withPurposes = true) =>
    paragraphs(verdict, style.fields(fields), steps && describeSteps(steps, withPurposes, style));
  const fewer = <T>(list: readonly T[]) => [...list.keys()].reverse().map((n) => list.slice(0, n));
  // From the fullest to the barest.
  const layouts = [
    ...[extra, ...fewer(extra)].map((some) => () => layout([...main, ...some])),
    ...[extra, ...fewer(extra)].map((some) => () => layout([...main, ...some], next, false)),
    ...fewer(main).map((some) => () => layout(some, next, false)),
    ...fewer(next ?? []).map((steps) => () => layout([], steps, false)),
  ];
  return layouts.find((draw) => rowsOf(draw(), style) <= rows)?.() ?? verdict;
}

/** The explanation, and as many of its warnings as fit. The most pressing come first. */
export function describeVerdict(found: FoundPurchase, style: Style, rows = Infinity): string {
  const { color } = style;
  const { entitled, explanation, warnings } = found;
  const paint = (entitled ? color.green : entitled === null ? color.yellow : color.red).bold;
  for (let shown = warnings.length; ; shown--) {
    const hidden = warnings.length - shown;
    const text = lines(
      style.paragraph(explanation.replace(/^.*?\.(?= |$)/, (verdict) => paint(verdict))),
      ...warnings.slice(0, shown).map((warning) => style.warning(warning)),
      hidden > 0 && color.yellow(`${count(hidden, 'more warning')}: see inspect --full.`),
    );
    if (shown <= 1 || rowsOf(text, style) <= rows) return text;
  }
}

/** When a long history would push the verdict off the screen, the verdict comes last. */
export function describeHistory(found: FoundPurchase, style: Style, rows = CARD_ROWS): string {
  const history = describeEvents((found.history ?? []).map(eventField), style);
  const verdict = describeVerdict(found, style);
  const text = paragraphs(verdict, history);
  return rowsOf(text, style) <= rows ? text : paragraphs(history, verdict);
}

export function describeEvents(events: Field[], style: Style): string {
  return section('History (UTC)', events, style) || 'Nothing has happened to it yet.';
}

export function eventField({ at, description }: TimelineEvent): Field {
  return [formatTime(at).replace(' UTC', ''), description];
}

/** The rows that text takes on the terminal, which wraps what is wider than itself. */
export function rowsOf(text: string, { width }: Style): number {
  return text
    .split('\n')
    .reduce((rows, line) => rows + Math.max(1, Math.ceil(stringWidth(line) / width)), 0);
}

function describeSteps(steps: readonly Suggestion[], withPurposes: boolean, { color }: Style) {
  if (steps.length === 0) return color.dim('--full shows every field.');
  return lines(
    `${color.bold('Next')} ${color.dim('(--full shows every field)')}`,
    ...steps.flatMap(({ command, purpose }) => [
      // A bare consume command would look like advice to run it.
      (withPurposes || / consume /.test(command)) && color.dim(`  # ${purpose}`),
      `  ${command}`,
    ]),
  );
}

/** In the order of their importance. `extra` is shown only where there is room to spare. */
function cardFields(found: FoundPurchase, style: Style): Record<'main' | 'extra', Field[]> {
  const { items, order, namedOrder, tracking, account, previous, operations, manageUrl } = found;
  const products = items.map((item): Field => ['Product', briefItem(item, found, style)]);
  const isUpToCustomer =
    found.autoRenewing && (found.cause === 'payment-failed' || awaitedPriceRise(found));
  const last = operations?.at(-1);
  const earlier = (operations?.length ?? 0) - 1;
  const present = (fields: Field[]) => fields.filter(([, value]) => value);
  return {
    main: present([
      ...products,
      ['Order', order ? briefOrder(order) : found.orderId],
      ['You named', namedOrder && briefOrder(namedOrder)],
      // The explanation of an active subscription names its transition already.
      ...items
        .flatMap(transitionFields)
        .filter(([label]) => label !== 'Transition' || found.state !== 'active'),
      ['Goods', tracking?.explanation],
      [
        'Customer',
        commas(
          tracking?.user,
          account.accountId &&
            account.accountId !== tracking?.user &&
            `account ${account.accountId}`,
          previous?.accountId && `former account ${previous.accountId}`,
          found.region,
        ),
      ],
      ['Send them', isUpToCustomer && manageUrl],
    ]),
    extra: present([
      [
        'Ledger',
        last &&
          `${last.summary}: ${paintOutcome(last.outcome, style)} (${last.operator}, ${style.briefTime(last.createdAt)})${earlier > 0 ? `, and ${earlier} earlier` : ''}`,
      ],
      ['App', found.packageName],
      ['Token', found.token],
    ]),
  };
}

function briefItem(item: Item, found: FoundPurchase, style: Style): string {
  const { productId, planId, quantity, expiresAt, upcoming, phase, instalments } = item;
  const isCurrent = expiresAt && (found.entitled || expiresAt <= style.now());
  return commas(
    `${quantity && quantity > 1 ? `${quantity} × ` : ''}${productId}${planId ? ` (${planId})` : ''}`,
    found.test && style.color.yellow('test purchase'),
    found.entitled && phase === 'introductory' && 'introductory price',
    upcoming && 'starts at the next renewal',
    isCurrent &&
      `${expiryLabel(item, found, style).toLowerCase()} ${formatRelative(expiresAt, style.now())}`,
    instalments?.remaining && `${count(instalments.remaining, 'committed payment')} left`,
    found.kind === 'product' && found.startedAt && `bought ${style.briefTime(found.startedAt)}`,
  );
}

function briefOrder({ orderId, renewal, total, createdAt, state, refunds }: Order): string {
  return commas(
    `${orderId}${renewal > 0 ? ` (renewal ${renewal})` : ''}`,
    total && formatMoney(total),
    createdAt && formatDay(createdAt),
    refunds.some(({ chargeback }) => chargeback)
      ? 'charged back'
      : state !== 'processed' && state.replaceAll('-', ' '),
  );
}

function commas(...parts: (string | false | 0 | null | undefined)[]): string {
  return parts.filter(Boolean).join(', ');
}

import { formatMoney } from '../../../billing/money/money.js';
import {
  doubleRenewalWarning,
  renewingTogether,
} from '../../../billing/purchase/double-renewal.js';
import type { Cause } from '../../../billing/purchase/purchase.js';
import type { FoundPurchase, Inspection } from '../../../operations/purchases/inspect.js';
import { formatDay } from '../../../support/time/time.js';
import { abbreviate, count } from '../../../support/words.js';
import { lines, paragraphs, type Style } from '../style.js';
import { renderTable } from '../table.js';
import type { Column, Overview } from '../view.js';
import { describeFailure, failureHeading } from './inspection.js';

/** What ties the purchases together: one user, one paste, or only a file. */
export type Together = 'user' | 'paste' | 'file';

const STATUS: Record<Cause, string> = {
  'in-good-standing': 'paid',
  'price-rise-pending': 'price rise waits',
  'payment-pending': 'payment pending',
  'never-paid': 'never paid',
  'payment-failed': 'payment failed',
  paused: 'paused',
  'canceled-by-customer': 'they cancelled',
  'canceled-by-us': 'we cancelled',
  'canceled-by-google': 'Google cancelled',
  canceled: 'cancelled',
  'price-rise-not-accepted': 'price not agreed',
  replaced: 'replaced',
  'refunded-by-us': 'we refunded',
  'refunded-by-google': 'Google refunded',
  refunded: 'refunded',
  'partly-refunded': 'partly refunded',
  'charged-back': 'charged back',
  'never-acknowledged': 'unacknowledged',
  expired: 'expired',
  unknown: 'unknown state',
};

const MOST_NOTES = 3;
/** The table itself says these. */
const SHOWN_ALREADY = /^(The input names|\w+ subscriptions \w+ renew)/;

/** A few words for where a purchase stands. A question mark shows an inferred cause. */
export function statusOf(result: Inspection): string {
  if (result.error) {
    return result.error.code === 'gone' ? 'long expired' : failureHeading(result).toLowerCase();
  }
  const { cause, causeInferred, expiresAt, autoRenewing, promo } = result;
  if (cause !== 'in-good-standing') return `${STATUS[cause]}${causeInferred ? '?' : ''}`;
  if (expiresAt) return `${autoRenewing ? 'renews' : 'ends'} ${formatDay(expiresAt)}`;
  return promo ? 'promo code' : STATUS[cause];
}

export function nameOf(result: Inspection): string {
  return result.namedOrder?.orderId ?? result.orderId ?? abbreviate(result.token ?? result.target);
}

/** Add-ons are only counted, so that a purchase keeps to one line. */
function briefProducts({ items: [first, ...others] }: FoundPurchase): string {
  return `${first?.productId ?? ''}${others.length > 0 ? ` +${others.length}` : ''}`;
}

/** Several purchases as one table, with totals and warnings below it, where they stay in view. */
export class PurchaseTable implements Overview<Inspection> {
  private readonly rows: string[][] = [];
  private readonly totals = new Map<string, { paid: bigint; refunded: bigint }>();
  private readonly counted = new Set<string>();
  private readonly renewing = new Map<string, FoundPurchase[]>();
  private readonly notes: string[] = [];
  /** The first of each kind. */
  private readonly failures = new Map<string, string>();
  private readonly leftOut = { tests: 0, unread: 0 };

  constructor(
    private readonly style: Style,
    private readonly together: Together,
  ) {}

  add(result: Inspection): void {
    const { color } = this.style;
    const { entitled } = result;
    this.rows.push([
      nameOf(result),
      result.error ? (result.namedOrder?.items[0]?.productId ?? '') : briefProducts(result),
      entitled ? color.green('yes') : entitled === null ? color.yellow('?') : color.red('no'),
      statusOf(result),
      this.addUp(result),
    ]);
    if (!result.error) this.takeNote(result);
    else if (result.error.code !== 'gone' && !this.failures.has(result.error.code)) {
      this.failures.set(
        result.error.code,
        describeFailure({ ...result, namedOrder: null }, this.style),
      );
    }
  }

  text(): string {
    const { style } = this;
    const columns = ['Order', 'Product', 'Access', 'Status', 'Paid'].map(
      (heading, index): Column<string[]> => ({
        heading,
        cell: (row) => row[index] ?? '',
        ...(heading === 'Product' ? { wraps: true } : {}),
        ...(heading === 'Paid' ? { alignRight: true } : {}),
      }),
    );
    const warnings = [...this.doubleRenewals(), ...this.notes];
    const hidden = warnings.length - MOST_NOTES;
    return paragraphs(
      lines(
        renderTable(columns, this.rows, style),
        style.paragraph(this.describeTotals(), 'Total: '),
      ),
      ...this.failures.values(),
      lines(
        ...warnings.slice(0, MOST_NOTES).map((text) => style.warning(text)),
        hidden > 0 && style.color.yellow(`${count(hidden, 'more warning')}: see inspect --full.`),
      ),
    );
  }

  /** Adds a row's order to the totals, and gives its amount. */
  private addUp(result: Inspection): string {
    const order = result.namedOrder ?? (result.error ? null : result.order);
    if (!order?.total) {
      if (result.error || result.orderId) this.leftOut.unread++;
      return '';
    }
    const { orderId, total, refunded, state } = order;
    if (state === 'pending' || state === 'canceled') return 'unpaid';
    if (!result.error && result.test) {
      this.leftOut.tests++;
      return 'test';
    }
    if (!this.counted.has(orderId)) {
      this.counted.add(orderId);
      const sum = this.totals.get(total.currency) ?? { paid: 0n, refunded: 0n };
      this.totals.set(total.currency, {
        paid: sum.paid + total.micros,
        refunded: sum.refunded + (refunded?.micros ?? 0n),
      });
    }
    return formatMoney(total);
  }

  private takeNote(found: FoundPurchase): void {
    const own = found.warnings.filter((text) => !SHOWN_ALREADY.test(text));
    this.notes.push(...own.map((text) => `${nameOf(found)}: ${text}`));
    // A file holds many people's purchases, so there only the ids can tell whose they are.
    const customer =
      this.together === 'file' ? (found.tracking?.user ?? found.account.accountId) : 'all';
    if (!customer || !found.autoRenewing) return;
    const theirs = this.renewing.get(customer) ?? [];
    theirs.push({ ...found, raw: {}, order: null, namedOrder: null, operations: null });
    this.renewing.set(customer, theirs);
  }

  private doubleRenewals(): string[] {
    return [...this.renewing.values()]
      .map(renewingTogether)
      .filter((renewing) => renewing.length > 0)
      .map((renewing) => doubleRenewalWarning(renewing, this.together !== 'paste'));
  }

  private describeTotals(): string {
    const sums = [...this.totals].map(([currency, { paid, refunded }]) => {
      const money = (micros: bigint) => formatMoney({ currency, micros });
      return `${money(paid)}${refunded > 0n ? ` (${money(refunded)} of it refunded)` : ''}`;
    });
    const { tests, unread } = this.leftOut;
    const without = [
      tests > 0 && count(tests, 'test purchase'),
      unread > 0 && `${unread} that could not be read`,
    ].filter(Boolean);
    return `${sums.join(', ') || 'nothing'} for the orders shown${without.length > 0 ? `, without ${without.join(' and ')}` : ''}.`;
  }
}

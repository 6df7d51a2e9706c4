import type { Link, Payment, Report } from '../../billing/external/transaction.js';
import { decimalAmount, formatMoney } from '../../billing/money/money.js';
import type { Amounts } from '../../billing/money/tax-split.js';
import type { Preview } from '../../writes/types.js';

type Facts = Preview['facts'];

/** Units and micros side by side, each in a column of its own. */
export function amountFacts({ preTax, tax, gross }: Amounts): Facts {
  const unitsWidth = Math.max(...[preTax, tax, gross].map((amount) => formatMoney(amount).length));
  const microsWidth = gross.micros.toString().length;
  return Object.entries({ 'Pre-tax': preTax, Tax: tax, Gross: gross }).map(([label, amount]) => ({
    label,
    value: `${formatMoney(amount).padStart(unitsWidth)}  ${amount.micros.toString().padStart(microsWidth)} micros`,
  }));
}

export function describeAmounts({ preTax, tax, gross }: Amounts): string {
  return `${formatMoney(gross)} (${decimalAmount(preTax)} + ${decimalAmount(tax)} tax)`;
}

export function describeKind({
  type,
  renews,
  migrated,
}: Pick<Report, 'type' | 'renews' | 'migrated'>) {
  if (type === 'one-time') return 'one-time purchase';
  const name = type ?? 'unknown type';
  if (renews) return `${name}, ${type === 'prepaid' ? 'top-up' : 'renewal'} of ${renews}`;
  return `${name}, ${migrated ? `migrated from manual reporting (${migrated})` : 'first in its series'}`;
}

export function describePlace({ region, state }: Pick<Payment, 'region' | 'state'>): string {
  return state ? `${state}, ${region}` : region;
}

export function describeLink({ program, type, installedApp, appCategory, downloadId }: Link) {
  const app = installedApp && `${installedApp}${appCategory ? ` (${appCategory})` : ''}`;
  return [program, type, app, downloadId && `after download ${downloadId}`]
    .filter(Boolean)
    .join(', ');
}

/** Enough to tell two tokens apart, and too little to use one. */
export function maskToken(token: string): string {
  return token.length < 16 ? '…' : `${token.slice(0, 4)}…${token.slice(-4)}`;
}

export function optionalFacts(values: Record<string, string | null | undefined>): Facts {
  return Object.entries(values).flatMap(([label, value]) => (value ? [{ label, value }] : []));
}

import { formatMoney, microsOfDecimal, type Money } from '../billing/money/money.js';
import { problem, type Problem } from '../support/errors.js';
import { count, listOf } from '../support/words.js';

/** A profile's protection against mistakes. An empty list of ceilings means no limit. */
export interface Guards {
  readOnly: boolean;
  requireReason: boolean;
  /** One ceiling for each currency. Empty for no limit. */
  maxRefund: Money[];
  maxBulkRefund: Money[];
  maxBulkRows: number | null;
}

interface StoredGuards {
  readOnly?: boolean;
  requireReason?: boolean;
  maxRefund?: string[];
  maxBulkRefund?: string[];
  maxBulkRows?: number;
}

const HINT = 'Ask someone whose profile allows it.';

export function parseGuards(stored: StoredGuards): Guards {
  const parseCeiling = (text: string): Money => {
    const [amount = '', currency = ''] = text.split(' ');
    return { micros: microsOfDecimal(amount) ?? 0n, currency };
  };
  return {
    readOnly: stored.readOnly ?? false,
    requireReason: stored.requireReason ?? false,
    maxRefund: (stored.maxRefund ?? []).map(parseCeiling),
    maxBulkRefund: (stored.maxBulkRefund ?? []).map(parseCeiling),
    maxBulkRows: stored.maxBulkRows ?? null,
  };
}

/** Why the profile forbids every write, if it does. */
export function guardWriting(guards: Guards, reason: string | null): Problem | null {
  if (guards.readOnly) {
    return problem('refused', 'This profile is read-only.', { hint: HINT, systemic: true });
  }
  if (guards.requireReason && !reason) {
    const hint = 'Add --reason with a ticket number or a few words.';
    return problem('refused', 'This profile requires a reason.', { hint, systemic: true });
  }
  return null;
}

export function guardRefund({ maxRefund }: Guards, amount: Money | null): Problem | null {
  return guardCeiling(maxRefund, amount, 'one refund');
}

/** What the plans of a bulk run come to. */
export interface RunSize {
  /** How many of each kind, by the operator's word for it. */
  uses: ReadonlyMap<string, number>;
  /** One total for each currency. */
  refunds: Money[];
  refundsOfUnknownAmount: number;
}

/** "4 payment reports and 1 refund report". */
export function describeUses({ uses }: RunSize): string {
  return listOf([...uses].map(([use, times]) => count(times, use)));
}

export function guardBulkRun(guards: Guards, size: RunSize): Problem | null {
  const { uses, refunds, refundsOfUnknownAmount } = size;
  const writes = [...uses.values()].reduce((sum, times) => sum + times, 0);
  if (refundsOfUnknownAmount > 0 && guards.maxBulkRefund.length > 0) {
    const message = `The amount is unknown for ${count(refundsOfUnknownAmount, 'refund')}, and the profile has a ceiling for one run.`;
    return problem('refused', message, { hint: HINT });
  }
  if (guards.maxBulkRows !== null && writes > guards.maxBulkRows) {
    const message = `This run has ${describeUses(size)}, but the profile allows only ${guards.maxBulkRows} in one run.`;
    return problem('refused', message, { hint: HINT, systemic: true });
  }
  const breaches = refunds.map((total) => guardCeiling(guards.maxBulkRefund, total, 'one run'));
  return breaches.find(Boolean) ?? null;
}

// There are no exchange rates here, so an amount that cannot be compared counts as too high.
function guardCeiling(ceilings: Money[], amount: Money | null, what: string): Problem | null {
  if (ceilings.length === 0) return null;
  const refuse = (message: string) => problem('refused', message, { hint: HINT });
  if (!amount) return refuse(`The amount is unknown, and the profile has a ceiling for ${what}.`);
  const ceiling = ceilings.find(({ currency }) => currency === amount.currency);
  if (!ceiling) {
    return refuse(`The profile has ceilings for ${what}, but none in ${amount.currency}.`);
  }
  return amount.micros > ceiling.micros
    ? refuse(
        `${formatMoney(amount)} is above the profile's ceiling of ${formatMoney(ceiling)} for ${what}.`,
      )
    : null;
}

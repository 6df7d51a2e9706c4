import { SandboxError, type PurchaseSummary, type Sandbox } from '../../../sandbox/index.js';
import { EXIT, PlaybillError } from '../../../support/errors.js';
import type { Context } from '../../core/context.js';
import { wholeNumber } from '../../input/option-values.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { checkServed } from '../../settings/open-sandbox.js';

export const PURCHASE_ARGUMENT = {
  '<purchase>': 'a name from `sandbox list`, a token or an order id',
};

/** Asks the sandbox for something, and turns its refusal into one of playbill's errors. */
export async function withSandbox<T>(
  context: Context,
  question: (sandbox: Sandbox) => T,
): Promise<T> {
  const sandbox = await context.sandbox();
  checkServed(sandbox, context.flags.package);
  return explainRefusal(() => question(sandbox));
}

export function explainRefusal<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SandboxError)) throw error;
    const code = error.code === 'already-owned' ? 'refused' : error.code;
    throw new PlaybillError(code, error.message, { hint: error.hint });
  }
}

/** The sandbox checks the range itself, and takes `undefined` for its default. */
export function numberOption(flag: string, text?: string, most = 1e9): number | undefined {
  return wholeNumber(flag, text, 0, most) ?? undefined;
}

/** Prints a value and nothing else on stdout, so that a shell can capture it. */
export function valueView<Field extends string>(field: Field): View<Record<Field, string>> {
  return { csv: [field], describe: (row) => row[field] };
}

/**
 * A token from the sandbox.
 * @schema sandbox-token
 */
interface SandboxToken {
  /** A purchase, Play Integrity or external transaction token. */
  token: string;
}

const tokenView: View<SandboxToken> = valueView('token');

export async function printToken({ output }: Context, token: string): Promise<number> {
  await output.print(tokenView, [{ token }]);
  return EXIT.ok;
}

export const PURCHASE_CSV = [
  'name',
  'kind',
  'productId',
  'planId',
  'state',
  'acknowledged',
  'expiresAt',
  'accountId',
  'orderId',
  'token',
  'description',
];

export function purchaseView(headline: string): View<PurchaseSummary> {
  return {
    csv: PURCHASE_CSV,
    describe: (purchase, style) =>
      lines(
        style.paragraph(style.color.bold(headline)),
        style.fields([
          ['Name', purchase.name],
          ['Product', `${purchase.productIds.join(' + ')} (${purchase.planId})`],
          ['State', purchase.state + (purchase.acknowledged ? '' : ', not acknowledged')],
          ['Expiry', purchase.expiresAt && style.time(new Date(purchase.expiresAt))],
          ['Order', purchase.orderId],
          ['Review token', purchase.pendingRefundToken],
          ['Review answer', purchase.refundPreference],
          ['Token', purchase.token],
        ]),
      ),
  };
}

/** A list of names and what each means, for a command's help. */
export function glossary(entries: Record<string, string>): string {
  const width = Math.max(...Object.keys(entries).map((name) => name.length)) + 2;
  return lines(...Object.entries(entries).map(([name, text]) => `  ${name.padEnd(width)}${text}`));
}

import { z } from 'zod';
import { PlaybillError, problemOf, type Problem } from '../../support/errors.js';
import type { JsonObject } from '../../support/json.js';
import type { WriteDriver } from '../../writes/batch/driver.js';
import type { Approver } from '../../writes/consent.js';
import type { Session } from '../../writes/session.js';
import type { Companion } from '../companion/companion.js';
import type { BillingMode, DevicePurchase } from '../companion/protocol.js';
import type { WindowOptions } from '../sheet/checkout.js';
import { parseDuration } from '../../support/time/duration.js';
import { HOUR } from '../../support/time/time.js';

/** What the steps of one scenario share. */
export interface StepContext {
  billing: BillingMode;
  companion: Companion;
  /** The companion, connected to Play in the scenario's billing mode. */
  connected(): Promise<Companion>;
  windowOptions: WindowOptions;
  session: Session;
  packageName: string;
  approver: Approver;
  driver: WriteDriver;
  /** What this scenario has made. Nothing else is ever written to, or cleaned up. */
  purchases: Set<string>;
  externalTokens: Set<string>;
  reports: Set<string>;
}

export interface StepOutput {
  result: object;
  summary: string;
  /** Why Play or Google said no. It fails the step unless the step expects that answer. */
  refusal?: Problem | null;
}

export interface StepKind<Args = unknown> {
  args: z.ZodType<Args>;
  /** A result with every field present, against which paths and references are checked. */
  sample: JsonObject;
  /** It buys or writes. Such a step needs confirming, and is never repeated. */
  changes?: true;
  /** What is wrong with the arguments under the scenario's billing mode, if anything. */
  mistake?(args: Args, billing: BillingMode): string | null;
  run(context: StepContext, args: Args): Promise<StepOutput>;
}

export function defineStep<Args>(kind: StepKind<Args>): StepKind {
  return kind;
}

export const text = z.string().trim().min(1);
export const flag = z.union([z.boolean(), z.stringbool()], { error: 'Write true or false.' });
export const noArgs = z.strictObject({});

/** Lets `step: value` stand for `step: { field: value }`. */
export function shorthand<Schema extends z.ZodType>(field: string, schema: Schema) {
  const isLong = (value: unknown) =>
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !('responseCode' in value);
  return z.preprocess((value) => (isLong(value) ? value : { [field]: value }), schema);
}

type BuyResult = { purchase: Pick<DevicePurchase, 'token' | 'pendingUpdate'> };

/** `$name` of a `device.buy` step, read as the token that it bought. */
export const boughtToken = z
  .custom<BuyResult>((value) => Boolean((value as Partial<BuyResult> | null)?.purchase?.token), {
    error: 'Name an earlier device.buy step that made a purchase, such as $coins.',
  })
  .transform(({ purchase }) => newestToken(purchase));

export const onPurchase = shorthand('purchase', z.strictObject({ purchase: boughtToken }));

/** A plan change that awaits payment is reported on the old purchase, with the new token inside. */
export function newestToken({ token, pendingUpdate }: BuyResult['purchase']): string {
  return pendingUpdate?.token ?? token;
}

export function requireMadeHere(made: ReadonlySet<string>, token: string): void {
  if (made.has(token)) return;
  throw new PlaybillError('refused', 'A scenario may change only what it has made itself.', {
    hint: 'Refer to an earlier step, and not to a token from elsewhere.',
  });
}

/** A wait in a scenario, in milliseconds. Here `5m` can only mean minutes. */
export const duration = z.string().transform((text, context) => {
  try {
    const { months, milliseconds } = parseDuration(text.replace(/(?<=\d)m\b/, 'min'));
    if (months === 0 && milliseconds <= 2 * HOUR) return milliseconds;
    context.addIssue('A scenario waits two hours at most.');
  } catch (error) {
    context.addIssue(`${problemOf(error).message} Write one such as 30s or 5min.`);
  }
  return z.NEVER;
});

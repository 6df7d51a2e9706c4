import review, { type PendingReview } from '../../../actions/review.js';
import { parseConsumed, PREFERENCES, type ReviewAnswer } from '../../../billing/purchase/review.js';
import { parseNotifications } from '../../../intake/logged-messages.js';
import { parseBareId } from '../../../intake/ref.js';
import { readUsageEvents, USAGE_SHAPE } from '../../../intake/usage-events.js';
import { storedReview } from '../../../ledger/tables/reviews.js';
import { badInput } from '../../../support/errors.js';
import { DAY, later } from '../../../support/time/time.js';
import type { WriteResult } from '../../../writes/types.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import type { Prompter } from '../../core/prompter.js';
import { openInput } from '../../input/bulk-input.js';
import { FILE_OPTIONS } from '../../input/file-options.js';
import { sandboxPurchase, textOf } from '../../input/refs.js';
import { runSingleWrite } from '../../writes/single.js';
import { askAboutSample, askForPreference } from './answer-questions.js';

export default defineCommand({
  description:
    'Tells Google what you know about a chargeback. You must answer within 24 hours of its notification. Only the first answer counts. Google accepts later answers, but ignores them.\n\nOn a terminal, playbill asks for --preference and --sample-provided if you leave them out.',
  arguments: {
    '<notification>':
      'the notification as text, a file, or - for standard input; its order id is enough if rtdn listen or rtdn pull stored it',
  },
  options: {
    preference: {
      value: 'ANSWER',
      choices: PREFERENCES,
      help: 'what you want Google to do with the refund',
    },
    sampleProvided: {
      value: 'ANSWER',
      choices: ['yes', 'no'],
      help: 'whether the customer got a sample, trial or description before buying',
    },
    consumed: { value: 'PERCENT', help: 'how much of it the customer has used, 0 to 100' },
    usage: {
      value: 'FILE',
      help: 'a table of the times when the customer used it, with up to 1,000 rows',
    },
    encoding: FILE_OPTIONS.encoding,
    refundToken: {
      value: 'TOKEN',
      help: "with an order id: the notification's pendingRefundToken",
    },
  },
  effect: 'changes-google',
  undo: 'Not possible. Google keeps the first answer.',
  examples: [
    [
      'playbill orders review chargeback.json --preference decline --sample-provided yes --consumed 80 --usage usage.csv',
      'Oppose a chargeback, with evidence',
    ],
  ],
  async run(context, [given = ''], options) {
    const { consumed, usage } = options;
    const evidence = {
      consumed: consumed === undefined ? null : parseConsumed(consumed),
      usage:
        usage === undefined
          ? []
          : readUsageEvents(await openInput(context, usage, options, USAGE_SHAPE)),
    };
    const pending = await findReview(context, await textOf(context, given), options.refundToken);
    const preference = options.preference ?? (await askForPreference(someoneToAsk(context)));
    const sample = options.sampleProvided ?? (await askAboutSample(someoneToAsk(context)));
    const answer: ReviewAnswer = { preference, sampleProvided: sample === 'yes', ...evidence };
    return runSingleWrite(context, review.write({ pending, answer }), explainLostReply);
  },
});

function someoneToAsk({ prompter, flags }: Context): Prompter {
  if (prompter && !flags.yes) return prompter;
  throw badInput(
    'Google needs both a preference and whether a sample was offered.',
    'Add --preference approve|decline|neutral and --sample-provided yes|no.',
  );
}

async function findReview(context: Context, text: string, token?: string): Promise<PendingReview> {
  const rehearsed = await sandboxPurchase(context, text);
  const orderId = parseBareId(text)?.orderId ?? rehearsed?.orderId;
  if (!orderId) return reviewIn(text);
  const withToken = (pendingRefundToken: string) => ({
    packageName: null,
    orderId,
    pendingRefundToken,
    answerBy: null,
  });
  if (token) return withToken(token);
  const ledger = await (await context.session()).existingLedger();
  const stored = ledger && (await storedReview(ledger, orderId));
  if (stored) return stored;
  if (rehearsed?.orderId === orderId && rehearsed.pendingRefundToken)
    return withToken(rehearsed.pendingRefundToken);
  throw badInput(
    `The ledger has no chargeback review of order ${orderId}.`,
    "Give Google's notification instead, or add its pendingRefundToken with --refund-token.",
  );
}

function reviewIn(text: string): PendingReview {
  const reviews = new Map<string, PendingReview>();
  for (const { orderId, pendingRefundToken, packageName, eventTime } of parseNotifications(text)) {
    if (!orderId || !pendingRefundToken) continue;
    const answerBy = eventTime && later(eventTime, DAY);
    reviews.set(pendingRefundToken, { packageName, orderId, pendingRefundToken, answerBy });
  }
  const [only, other] = reviews.values();
  if (only && !other) return only;
  if (!only) {
    const hint = 'A review holds a pendingRefundToken. playbill rtdn decode says what this one is.';
    throw badInput('This notification is not a chargeback review.', hint);
  }
  const orders = [...reviews.values()].map(({ orderId }) => orderId);
  throw badInput('The input holds several reviews.', 'Answer them one at a time.', orders);
}

/** A review cannot be read back, so only sending it again can settle it. */
function explainLostReply(result: WriteResult): WriteResult {
  if (result.outcome !== 'unknown' || !result.error) return result;
  const hint =
    'Run the same command again. That is harmless, as Google keeps only the first answer.';
  return { ...result, error: { ...result.error, hint } };
}

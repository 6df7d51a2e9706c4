import { preferenceOf } from '../../../actions/review.js';
import type { ReviewAnswer } from '../../../billing/purchase/review.js';
import { isActive, standingAnswers } from '../../../ledger/tables/standing-answers.js';
import {
  chargebacksOf,
  isStanding,
  standingAnswerTime,
  type ChargebackState,
} from '../../../operations/chargebacks/chargebacks.js';
import { toLedgerEntry, type LedgerEntry } from '../../../operations/ledger/entry.js';
import { EXIT } from '../../../support/errors.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand } from '../../core/command.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';

/**
 * A chargeback review, and what was done about it.
 * @schema chargeback
 */
interface ChargebackResult {
  packageName: string;
  orderId: string;
  state: ChargebackState;
  answerBy: Date;
  /** When the standing answer is due, if one will be sent. */
  standingAnswerAt: Date | null;
  /** The answer that counts or, failing that, the last try. */
  answer: LedgerEntry | null;
  /** What that answer asked for. */
  preference: ReviewAnswer['preference'] | null;
  /** That answer is the standing one. */
  standing: boolean;
}

const HEADLINES: Record<ChargebackState, string> = {
  waiting: 'waits for an answer',
  answered: 'is answered',
  unknown: 'was sent an answer, and no reply came',
  dismissed: 'was dismissed, so no standing answer is sent',
  missed: 'ran out of time',
};

const view: View<ChargebackResult> = {
  csv: [
    'packageName',
    'orderId',
    'state',
    'answerBy',
    'standingAnswerAt',
    'preference',
    'standing',
    'answer.outcome',
    'answer.operator',
  ],
  empty:
    'The ledger has no chargeback reviews in that time. They arrive through rtdn listen or rtdn pull.',
  describe(
    { orderId, state, answerBy, standingAnswerAt: due, answer, preference, standing },
    style,
  ) {
    const author = standing ? 'the standing answer' : `by ${answer?.operator ?? ''}`;
    return lines(
      style.paragraph(style.color.bold(`${orderId} ${HEADLINES[state]}`)),
      style.fields([
        ['Deadline', style.time(answerBy)],
        [
          state === 'answered' ? 'Answer' : 'Last try',
          answer && `${preference ?? 'unknown'}, ${author}, ${style.time(answer.createdAt)}`,
        ],
        ['Error', answer?.error?.message],
        ['Standing answer', due && (due > style.now() ? `due ${style.time(due)}` : 'due now')],
      ]),
      state === 'waiting' && style.paragraph(`To answer: playbill orders review ${orderId}`, '  '),
      state === 'unknown' &&
        !due &&
        answerBy > style.now() &&
        style.paragraph(
          'Run the same orders review again. That is harmless, as Google keeps only the first answer.',
          '  ',
        ),
    );
  },
};

export default defineCommand({
  description:
    'Lists the chargeback reviews that rtdn listen or rtdn pull stored. It shows which ones need an answer, who answered the others, and when playbill will send the standing answer. It reads only the ledger.',
  options: {
    since: {
      value: 'WHEN',
      help: 'only deadlines since a date, or since a time ago such as 2h (default: 7d)',
    },
  },
  effect: 'reads',
  examples: [
    ['playbill orders chargebacks', 'See what needs an answer, and what was answered this week'],
  ],
  async run(context, _args, options) {
    const session = await context.session();
    const packageName = packageFor(session);
    const now = session.now();
    const since = parsePastMoment(options.since ?? '7d', now);
    const ledger = await session.existingLedger();
    const standing = ledger && (await standingAnswers(ledger, packageName)).find(isActive);
    const found = ledger ? await chargebacksOf(ledger, packageName, { since, now }) : [];
    const results = found.map((chargeback): ChargebackResult => {
      const { orderId, state, answerBy, record } = chargeback;
      return {
        packageName,
        orderId,
        state,
        answerBy,
        standingAnswerAt: standing ? standingAnswerTime(chargeback, standing, now) : null,
        answer: record && toLedgerEntry(record),
        preference: record && preferenceOf(record),
        standing: record !== null && isStanding(record),
      };
    });
    await context.output.print(view, results);
    if (results.length === 0 && (await context.settings()).target.kind === 'sandbox') {
      context.output.note(
        'To have the sandbox send one: playbill sandbox trigger dispute disputed',
      );
    }
    return EXIT.ok;
  },
});

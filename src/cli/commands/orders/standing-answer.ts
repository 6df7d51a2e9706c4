import { PREFERENCES } from '../../../billing/purchase/review.js';
import {
  standingAnswers,
  storeStandingAnswer,
  type StandingAnswer,
} from '../../../ledger/tables/standing-answers.js';
import { badInput, EXIT, PlaybillError } from '../../../support/errors.js';
import { formatDuration } from '../../../support/time/duration.js';
import { HOUR, MINUTE } from '../../../support/time/time.js';
import { DECLINED } from '../../../writes/consent.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { milliseconds } from '../../input/option-values.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { checkedApprover } from '../../writes/approver.js';

const OPTIONS = {
  preference: {
    value: 'ANSWER',
    choices: PREFERENCES,
    help: 'what you want Google to do with these refunds',
  },
  sampleProvided: {
    value: 'ANSWER',
    choices: ['yes', 'no'],
    help: 'whether every customer gets a sample, trial or description before buying',
  },
  before: {
    value: 'DURATION',
    help: 'how long before the deadline to send it, from 10min to 23h (default: 2h)',
  },
  off: { help: 'stop sending the standing answer' },
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

const NONE = { preference: null, sampleProvided: false, minutesBefore: 120 };
const isChange = ({ preference, sampleProvided, before, off }: Options) =>
  off || (preference ?? sampleProvided ?? before) !== undefined;

const view: View<StandingAnswer> = {
  csv: [
    'packageName',
    'preference',
    'sampleProvided',
    'minutesBefore',
    'operator',
    'reason',
    'setAt',
  ],
  describe,
};

export default defineCommand({
  description:
    'Sets a default answer to chargebacks. If nobody has answered a chargeback shortly before its deadline, then rtdn listen, rtdn pull or sweep --fix sends this answer.\n\nThe ledger keeps the answer, so it applies to everyone who uses that ledger. Without options, this command shows the current answer.',
  options: OPTIONS,
  // It sends nothing itself, but it is the consent to later writes, so the same guards apply.
  effect: { of: (options) => (isChange(options) ? 'changes-google' : 'reads') },
  undo: 'Use --off to stop it. You cannot take back an answer that was already sent.',
  examples: [
    [
      'playbill orders standing-answer --preference decline --sample-provided yes',
      'Oppose every chargeback that nobody answers',
    ],
    ['playbill orders standing-answer', 'Show it'],
    ['playbill orders standing-answer --off', 'Stop it'],
  ],
  async run(context, _args, options) {
    const terms = isChange(options) ? termsOf(options) : null;
    const session = await context.session();
    const packageName = packageFor(session);
    const ledger = await session.existingLedger();
    const [present] = ledger ? await standingAnswers(ledger, packageName) : [];
    const unset = { packageName, ...NONE, operator: null, reason: null, setAt: null };
    const answer = terms
      ? await change(context, { ...unset, ...terms }, present)
      : (present ?? unset);
    if (!terms || context.output.format !== 'table' || context.flags.yes || context.flags.dryRun) {
      await context.output.print(view, [answer]);
    } else {
      context.output.note(
        answer.preference ? 'The standing answer is set.' : 'The standing answer is off.',
      );
    }
    if (terms && context.flags.dryRun) context.output.note('Dry run: nothing was changed.');
    return EXIT.ok;
  },
});

function termsOf({ preference, sampleProvided, before, off }: Options) {
  if (off) {
    if ((preference ?? sampleProvided ?? before) === undefined) return NONE;
    throw badInput('--off contradicts the options that set an answer.', 'Use it or them.');
  }
  if (!preference || !sampleProvided) {
    throw badInput(
      'Google needs both a preference and whether a sample was offered.',
      'Add --preference approve|decline|neutral and --sample-provided yes|no.',
    );
  }
  const lead = before === undefined ? NONE.minutesBefore * MINUTE : milliseconds(before);
  if (lead < 10 * MINUTE || lead > 23 * HOUR) {
    throw badInput(
      '--before must be from 10 minutes to 23 hours.',
      'Make it longer than the gap between two runs from cron, such as 2h.',
    );
  }
  return {
    preference,
    sampleProvided: sampleProvided === 'yes',
    minutesBefore: Math.round(lead / MINUTE),
  };
}

async function change(
  context: Context,
  wanted: StandingAnswer,
  present?: StandingAnswer,
): Promise<StandingAnswer> {
  const session = await context.session();
  const approver = await checkedApprover(context);
  if (wanted.preference === 'approve' && approver.objectionToRefund(null)) {
    throw new PlaybillError(
      'refused',
      'This would approve refunds of any amount, and the profile has a ceiling.',
      {
        hint: 'Ask someone whose profile allows it.',
      },
    );
  }
  if (approver.dryRun) return wanted;
  if (!approver.hasAgreed) {
    approver.requireSomeoneToAsk();
    const shown = wanted.preference ? wanted : (present ?? wanted);
    context.output.show(shown, (safe, style) => `${describe(safe, style)}\n`);
    if (wanted.preference && present?.preference)
      context.output.warn(`This replaces the present answer, "${present.preference}".`);
  }
  const consent = await approver.ask(
    wanted.preference
      ? 'Send this answer from now on, without asking?'
      : 'Turn the standing answer off?',
  );
  if (!consent) throw PlaybillError.from(DECLINED);
  const answer = {
    ...wanted,
    operator: session.operator,
    reason: consent.reason,
    setAt: session.now(),
  };
  await storeStandingAnswer(await session.ledger(), answer);
  return answer;
}

function describe(answer: StandingAnswer, style: Style): string {
  const { packageName, preference, sampleProvided, minutesBefore, operator, reason, setAt } =
    answer;
  const byline = setAt && `${operator ?? ''}, ${style.time(setAt)}${reason ? `, "${reason}"` : ''}`;
  if (!preference) {
    return lines(
      style.paragraph(style.color.bold(`${packageName} has no standing answer to chargebacks.`)),
      byline && style.fields([['Turned off by', byline]]),
      style.paragraph(
        'To set one: playbill orders standing-answer --preference ANSWER --sample-provided YES_OR_NO',
        '  ',
      ),
    );
  }
  const lead = formatDuration({ months: 0, milliseconds: minutesBefore * MINUTE });
  return lines(
    style.paragraph(
      style.color.bold(`Standing answer to chargebacks of ${packageName}: ${preference}`),
    ),
    style.fields([
      ['Sent', `${lead} before the deadline, if nobody has answered`],
      ['Sent by', 'rtdn listen, rtdn pull or sweep --fix; one of them must run'],
      ['Sample', sampleProvided ? 'offered before the purchase' : 'not offered'],
      ['Evidence', 'a delivery that consume-track has recorded, and nothing else'],
      ['Set by', byline],
    ]),
  );
}

import { Inbox } from '../../../rtdn/inbox.js';
import type { ProcessOptions } from '../../../rtdn/process.js';
import { Worker } from '../../../rtdn/worker.js';
import { badInput, type Problem } from '../../../support/errors.js';
import { MINUTE } from '../../../support/time/time.js';
import { WriteDriver } from '../../../writes/batch/driver.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { describeBug } from '../../core/failure.js';
import { WRITE_OPTIONS } from '../../core/global-options.js';
import { identifier } from '../../input/option-values.js';
import { standingApprover } from '../../writes/approver.js';
import { HEADER_OPTION, httpUrl, parseHeaders } from './backend.js';
import { StandingAnswerSender } from './standing-answers.js';
import { processedView } from './view.js';

/** What `listen` and `pull` do with a message once it is stored. */
export const PROCESS_OPTIONS = {
  acknowledge: { help: 'acknowledge each paid purchase, without asking' },
  reason: WRITE_OPTIONS.reason,
  track: {
    value: 'PRODUCT',
    repeatable: true,
    help: 'add purchases of this product to consume-track',
  },
  forward: {
    value: 'URL',
    help: "post each message and its purchase's state to this URL, and retry until it is accepted",
  },
  ...HEADER_OPTION,
} as const satisfies OptionSpecs;

export const UNDO =
  'This command changes something at Google Play in only two cases. With --acknowledge, it acknowledges purchases. If you set an answer with orders standing-answer, it sends that answer. You cannot undo either.';

type Options = OptionValues<typeof PROCESS_OPTIONS>;

export async function processOptionsFrom(
  context: Context,
  options: Options,
): Promise<ProcessOptions> {
  if (context.flags.dryRun) {
    throw badInput(
      'Receiving a message takes it from Pub/Sub, so there is no dry run.',
      'Rehearse with --sandbox, or look at one with playbill rtdn decode --fetch.',
    );
  }
  if (options.forward === undefined && options.header.length > 0) {
    throw badInput('--header goes with --forward.', 'Add --forward URL.');
  }
  const approver = await standingApprover(context, 'acknowledge');
  return {
    acknowledge: approver && new WriteDriver(await context.session(), approver),
    track: options.track.flatMap((id) => identifier('--track', id) ?? []),
    forward:
      options.forward === undefined
        ? null
        : { url: httpUrl('--forward', options.forward), headers: parseHeaders(options.header) },
  };
}

/** Wires the ledger, the worker and the output together. The caller feeds the inbox. */
export async function openReceiver(context: Context, processOptions: ProcessOptions) {
  const { output } = context;
  const session = await context.session();
  const ledger = await session.ledger();
  await processOptions.acknowledge?.shareQuota();
  const sink = await output.open(processedView);
  const isNews = atMostOnceAMinute(context);
  const warn = (text: string) => {
    if (isNews(text)) output.warn(text);
  };
  function bug(error: unknown): Problem {
    const found = describeBug(error, context.flags.verbose);
    if (isNews(found.message)) output.show(found, (safe, style) => style.problem(safe));
    return { ...found, hint: null, details: [] };
  }
  const answers = new StandingAnswerSender(context, session, ledger, warn);
  await answers.announce();
  const worker = new Worker(session, ledger, processOptions, {
    async processed(result) {
      await sink.add(result);
      if (result.kind === 'refund-review' && result.orderId)
        await answers.warnIfLate(result.orderId);
    },
    note: (text) => output.note(text),
    warn,
    bug,
  });
  const inbox = new Inbox(session, ledger, () => worker.nudge());

  /** Processes messages for as long as `feed` runs. */
  async function processDuring(feed: () => Promise<void>): Promise<void> {
    const fed = new AbortController();
    const stop = () => fed.abort();
    session.signal.addEventListener('abort', stop);
    const working = Promise.all([worker.run(fed.signal), answers.runUntil(fed.signal)]);
    try {
      await feed();
    } finally {
      stop();
      await working;
    }
  }
  return { session, ledger, sink, warn, bug, worker, inbox, answers, processDuring };
}

/** An outage hits every message alike, and would bury the rest of the log. */
function atMostOnceAMinute({ clock }: Context): (text: string) => boolean {
  const said = new Set<string>();
  let since = clock.now();
  return (text) => {
    if (clock.now() - since > MINUTE) {
      said.clear();
      since = clock.now();
    }
    const isNews = !said.has(text);
    said.add(text);
    return isNews;
  };
}

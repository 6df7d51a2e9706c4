import { dismiss, isDismissed } from '../../../ledger/tables/attention.js';
import { knowsAnyPurchase } from '../../../ledger/tables/any-purchase.js';
import { finishingWrite } from '../../../operations/purchases/finish.js';
import type { AttentionItem } from '../../../operations/sweep/item.js';
import { ledgerItems } from '../../../operations/sweep/ledger-items.js';
import { sweep, type Sweep } from '../../../operations/sweep/sweep.js';
import { badInput, EXIT, EXIT_BY_ERROR_CODE, PlaybillError } from '../../../support/errors.js';
import { count, quoted } from '../../../support/words.js';
import { packageFor } from '../../../writes/session.js';
import type { WriteResult } from '../../../writes/types.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { reasonGiven } from '../../writes/approver.js';
import { driverForFixes, sendWrites } from '../../writes/list.js';
import { applyStandingAnswer } from './standing-answer.js';
import { attentionView, type SweepResult } from './view.js';

const NO_PURCHASES =
  'This ledger knows no purchases of this app, so none was checked. Feed it with rtdn listen or rtdn pull, or give it your tokens: playbill verify --from tokens.csv';

export default defineCommand({
  description:
    'Lists what needs attention, most urgent first, with the command that deals with each item. It exits 8 if it finds anything. Run it regularly, from cron or CI.\n\nFirst it brings the ledger up to date. It asks Google about actions whose outcome is unknown, and fetches the purchases that were voided since the last sweep. It also reads again each known purchase that is due for a check. playbill knows a purchase once verify, consume-track or rtdn has seen it.',
  options: {
    fix: {
      help: 'acknowledge purchases, consume what was delivered, and send the standing answer to chargebacks; this never refunds',
    },
    dismiss: {
      value: 'ID',
      repeatable: true,
      help: 'mark this item as dealt with, and do nothing else',
    },
  },
  effect: {
    of({ fix, dismiss }) {
      if (fix) return 'changes-google';
      return dismiss.length > 0 ? 'records' : 'reads';
    },
  },
  hasDryRun: true,
  undo: 'You cannot undo what --fix does. Without that option, nothing changes at Google.',
  examples: [
    ['playbill sweep', 'What needs attention?'],
    ['playbill sweep --fix --yes', 'From cron: do the safe part, and report the rest'],
  ],
  async run(context, _args, options) {
    const session = await context.session();
    const packageName = packageFor(session);
    if (options.dismiss.length > 0) {
      if (options.fix)
        throw badInput('--dismiss and --fix do different jobs.', 'Use one at a time.');
      return dismissItems(context, packageName, options.dismiss);
    }
    const driver = options.fix ? await driverForFixes(context) : null;
    const found = await sweep(session, packageName, context.flags.dryRun);

    const answers = await applyStandingAnswer(context, packageName, found, options.fix);
    const finishes = found.items.flatMap(({ finish }) => finish ?? []);
    const writes = finishes.map(finishingWrite);
    const sent = driver ? await sendWrites(context, driver, writes, { source: 'the sweep' }) : [];
    const fixes = new Map(finishes.map((finish, index) => [finish, sent[index]]));
    const results = found.items.map((item) => {
      if (item.kind === 'review' && answers.has(item.orderId)) {
        const answer = answers.get(item.orderId) ?? null;
        return { ...toSweepResult(context, packageName, item, answer), fixable: true };
      }
      const fix = item.finish && fixes.get(item.finish);
      return toSweepResult(context, packageName, item, fix ?? null);
    });
    const ledger = await session.existingLedger();
    const knowsPurchases = ledger !== null && (await knowsAnyPurchase(ledger, packageName));
    const { warnings, problems } = found;
    const summary = { ...found.summary, knowsPurchases };
    await context.output.print(attentionView, results, { summary, warnings, problems });
    printSummary(context, found, results, knowsPurchases);
    return exitCode(found, results);
  },
});

function toSweepResult(
  context: Context,
  packageName: string,
  item: AttentionItem,
  fix: WriteResult | null,
): SweepResult {
  const { kind, summary, deadline, dismissId, token, orderId, user, reference, quantity } = item;
  return {
    kind,
    summary,
    deadline,
    command: context.suggest(...item.command),
    dismissId,
    packageName,
    token,
    orderId,
    user,
    reference,
    quantity,
    purchase: item.purchase,
    fixable: item.finish !== null,
    resolved: fix?.outcome === 'done' || fix?.outcome === 'already-done',
    fix,
  };
}

function printSummary(
  { output, flags }: Context,
  found: Sweep,
  results: SweepResult[],
  knowsPurchases: boolean,
): void {
  const { settled, voided, read } = found.summary;
  const left = results.filter(({ resolved }) => !resolved);
  const fixable = left.filter((result) => result.fixable && !result.fix).length;
  if (results.length > 0 && output.format === 'table') output.note('');
  for (const warning of found.warnings) output.warn(warning);
  for (const cause of found.problems) output.show(cause, (safe, style) => style.problem(safe));
  const nothing =
    found.problems.length > 0
      ? 'The sweep is incomplete.'
      : knowsPurchases && 'Nothing needs attention.';
  output.note(
    [
      left.length > 0 ? `${count(left.length, 'item needs', 'items need')} attention.` : nothing,
      fixable > 0 && `--fix would deal with ${fixable}.`,
      flags.dryRun
        ? 'Dry run: playbill settled no unknown outcome, stored no voided purchase and recorded nothing.'
        : `Settled ${count(settled, 'unknown outcome')}, stored ${count(voided, 'voided purchase')} and read ${count(read, 'purchase')}.`,
    ]
      .filter(Boolean)
      .join(' '),
  );
  if (!knowsPurchases) output.note(NO_PURCHASES);
}

/** An unknown outcome or an incomplete sweep comes before "something needs attention". */
function exitCode({ problems: [problem] }: Sweep, results: SweepResult[]): number {
  if (results.some(({ kind, fix }) => kind === 'unknown-write' || fix?.outcome === 'unknown')) {
    return EXIT.unknownOutcome;
  }
  if (results.some(({ fix }) => fix?.error?.code === 'interrupted')) return EXIT.interrupted;
  if (problem) return EXIT_BY_ERROR_CODE[problem.code];
  return results.every(({ resolved }) => resolved) ? EXIT.ok : EXIT.checkFailed;
}

async function dismissItems(context: Context, packageName: string, ids: string[]): Promise<number> {
  const session = await context.session();
  const ledger = await session.ledger();
  const items = await ledgerItems(ledger, packageName, session.now());
  for (const id of ids) {
    if (items.some(({ dismissId }) => dismissId === id) || (await isDismissed(ledger, id)))
      continue;
    throw new PlaybillError('not-found', `No item can be dismissed as ${quoted(id)}.`, {
      hint: 'playbill sweep prints the id of each that can.',
    });
  }
  const { dryRun } = context.flags;
  const decision = { operator: session.operator, reason: reasonGiven(context), at: session.now() };
  for (const id of dryRun ? [] : ids) await dismiss(ledger, id, decision);
  const dismissed = items.filter(({ dismissId }) => dismissId !== null && ids.includes(dismissId));
  await context.output.print(
    attentionView,
    dismissed.map((item) => ({
      ...toSweepResult(context, packageName, item, null),
      resolved: !dryRun,
    })),
  );
  if (dismissed.length === 0) context.output.note('That was dismissed before.');
  return EXIT.ok;
}

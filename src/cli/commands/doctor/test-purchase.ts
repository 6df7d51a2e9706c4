import { productNames, type Purchase } from '../../../billing/purchase/purchase.js';
import type { Check } from '../../../operations/doctor/check.js';
import { STEPS } from '../../../operations/doctor/test-purchase/steps.js';
import { findTestPurchase, PurchaseTrial } from '../../../operations/doctor/test-purchase/trial.js';
import { badInput } from '../../../support/errors.js';
import { WriteDriver } from '../../../writes/batch/driver.js';
import type { Context } from '../../core/context.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { StatusLine } from '../../output/status-line.js';
import { lines, paragraphs, type Style } from '../../output/style.js';
import { checkedApprover } from '../../writes/approver.js';
import { FindingsFile } from './findings-file.js';

/** Previews and asks, and throws unless the trial may go ahead. Its checks run as they are read. */
export async function approveTrial(
  context: Context,
  given: string,
  out: string | undefined,
): Promise<AsyncIterable<Check> | Check[]> {
  const asked = await checkedApprover(context);
  const [ref, another] = distinctRefs(await readPastes(context, [given]));
  if (!ref || another) {
    throw badInput('--test-purchase takes one purchase.', 'Give one token or one order id.');
  }
  const findings = out === undefined ? null : await FindingsFile.open(context, out);
  const session = await context.session();
  const purchase = await findTestPurchase(session, ref);
  context.output.show(purchase, describeTrial);
  if (asked.dryRun) {
    const note = `Dry run: nothing was sent${findings ? ' or saved' : ''}.`;
    context.output.show(note, (text) => `${text}\n`);
    return [];
  }
  const agreed = await asked.askInAdvance('Go ahead?');
  const approver = agreed.withReason(agreed.reason ?? 'doctor --test-purchase');
  const trial = new PurchaseTrial(session, new WriteDriver(session, approver), purchase);
  return runTrial(context, trial, purchase, findings);
}

async function* runTrial(
  context: Context,
  trial: PurchaseTrial,
  { kind }: Purchase,
  findings: FindingsFile | null,
): AsyncGenerator<Check> {
  const status = new StatusLine(context);
  const checks: Check[] = [];
  for await (const check of trial.checks(({ name }) => status.show(`Trying ${name}`))) {
    status.clear();
    checks.push(check);
    yield check;
  }
  if (trial.accepted.length === 0) {
    context.output.warn('No change is known to have gone through, so this trial proves nothing.');
  }
  await findings?.save(kind, checks, trial.identifiers);
}

function describeTrial(purchase: Purchase, style: Style): string {
  const { packageName, kind, state, orderId } = purchase;
  const effects = [
    ...STEPS[kind].map(({ purpose }) => purpose),
    "A tester's purchase costs nothing. It is gone afterwards, and that cannot be undone.",
  ];
  return `${paragraphs(
    lines(
      style.paragraph(style.color.bold(`Use up this test purchase of ${productNames(purchase)}`)),
      style.fields([
        ['App', packageName],
        ['Purchase', `${kind}, ${state}, made by a licence tester`],
        ['Order', orderId],
      ]),
    ),
    lines(...effects.map((effect) => style.paragraph(effect, '  • '))),
  )}\n`;
}

import { nextSteps } from '../../billing/purchase/next-steps.js';
import { looksGenuine, parseBareId } from '../../intake/ref.js';
import type { Customer } from '../../operations/purchases/customer.js';
import { inspect, type Inspection } from '../../operations/purchases/inspect.js';
import { PurchaseReader } from '../../operations/purchases/reader.js';
import { badInput, PlaybillError, throwIfNotSetUp } from '../../support/errors.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../core/command.js';
import type { Context } from '../core/context.js';
import { identifier } from '../input/option-values.js';
import { REF_OPTIONS, runPurchaseReads } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';
import { printResults } from '../output/results.js';
import type { View } from '../output/view.js';
import { inspectionView, type InspectionResult } from '../output/views/inspection.js';
import type { Together } from '../output/views/purchase-table.js';

const OPTIONS = {
  user: { value: 'ID', help: 'show every known purchase of this user id or account id' },
  history: { help: 'show one timeline, with renewals and linked purchases' },
  full: { help: 'on a terminal, show every field of each purchase' },
  ...REF_OPTIONS,
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

export default defineCommand({
  description:
    'Says whether the customer has access, why, and what to do next. playbill finds the app and the kind of purchase by itself.\n\nIf you give a word that is not a token or an order id, playbill treats it as a user id. If you paste a receipt, playbill uses it only to find the purchase. The answer always comes from Google and the ledger.',
  arguments: REF_ARGUMENT,
  options: OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill inspect $ORDER', "Start from the order id on a customer's receipt"],
    ['playbill inspect $TOKEN --history', 'Every charge, refund and plan change'],
    ['playbill inspect $TOKEN --json', 'For a script'],
  ],
  async run(context, args, options) {
    const user = identifier('--user', options.user);
    if (user !== null) return runForUser(context, user, args, options);
    const word = args[0]?.trim();
    if (word === undefined || args.length > 1 || options.from !== undefined || isUsualId(word)) {
      return runForRefs(context, args, options);
    }
    const { customerNamedBy, asUnknownCustomer } = await import('../input/customer-input.js');
    const customer = await customerNamedBy(context, word);
    return customer?.refs.length
      ? runForCustomer(context, customer, options)
      : runForRefs(context, args, options, (result) => asUnknownCustomer(result, customer));
  },
});

function isUsualId(word: string): boolean {
  const ref = parseBareId(word);
  return ref !== null && looksGenuine(ref);
}

function runForRefs(
  context: Context,
  args: string[],
  options: Options,
  reword = (result: Inspection) => result,
): Promise<number> {
  const reader = new PurchaseReader();
  const { history, from } = options;
  return runPurchaseReads(
    context,
    { args, options },
    {
      view: viewFor(options, from === undefined ? 'paste' : 'file'),
      read: async (session, ref) =>
        withSuggestions(context, reword(await inspect(session, ref, { history, reader }))),
      identity: (result) => `${result.token ?? result.target} ${result.namedOrder?.orderId ?? ''}`,
      async beforeBulkRun(refs, rowCount) {
        if (from === undefined) await reader.readAhead(await context.session(), refs, rowCount);
      },
    },
  );
}

async function runForUser(context: Context, user: string, args: string[], options: Options) {
  if (args.length > 0 || options.from !== undefined) {
    throw badInput(
      'Both a user and purchases are named.',
      'Use one or the other. Put quotes around an id that has spaces.',
    );
  }
  const { findCustomer, unknownCustomer } = await import('../../operations/purchases/customer.js');
  const customer = await findCustomer(await context.session(), user);
  if (customer.refs.length === 0) throw PlaybillError.from(unknownCustomer(customer));
  return runForCustomer(context, customer, options);
}

async function runForCustomer(context: Context, customer: Customer, options: Options) {
  if (customer.elsewhere) context.output.note(customer.elsewhere);
  if (options.out !== undefined) {
    // The bulk run writes the file, and takes its purchases as a pasted list.
    const list = customer.refs.map(({ packageName, token }) => ({
      packageName,
      purchaseToken: token,
    }));
    return runForRefs(context, [JSON.stringify(list)], options);
  }
  const { inspectCustomer } = await import('../../operations/purchases/customer.js');
  const found = await inspectCustomer(await context.session(), customer, options.history);
  const results = await Promise.all(found.map((result) => withSuggestions(context, result)));
  return printResults(context, viewFor(options, 'user'), results);
}

function viewFor({ full, history, out }: Options, together: Together): View<InspectionResult> {
  const view = inspectionView({ full });
  // With --out only the failures are printed, and their total would mislead.
  if (full || history || out !== undefined) return view;
  return {
    ...view,
    async overview(style) {
      const { PurchaseTable } = await import('../output/views/purchase-table.js');
      return new PurchaseTable(style, together);
    },
  };
}

async function withSuggestions(context: Context, found: Inspection): Promise<InspectionResult> {
  throwIfNotSetUp(found.error);
  if (found.error) return found;
  const [session, { guards }] = [await context.session(), await context.settings()];
  // The receipt named the app, but the suggested command will not have the receipt.
  const assumed = session.packageName ?? session.fallbackPackage;
  const app = assumed === found.packageName ? [] : ['-p', found.packageName];
  const next = nextSteps(found, context.now())
    .filter(({ command }) => !guards.readOnly || command === 'inspect')
    .filter(({ args }) => !found.history || !args.includes('--history'))
    .map(({ command, args, purpose }) => ({
      command: context.suggest(...app, command, ...args),
      purpose,
    }));
  return { ...found, next };
}

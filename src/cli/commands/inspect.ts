import { nextSteps } from '../../billing/purchase/next-steps.js';
import { inspect, type Inspection } from '../../operations/purchases/inspect.js';
import { throwIfNotSetUp } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { REF_OPTIONS, runPurchaseReads } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';
import { inspectionView, type InspectionResult } from '../output/views/inspection.js';

export default defineCommand({
  description:
    'Says whether the customer has access, why, and what to do next. Finds the app and the kind of purchase by itself. Only Google decides the answer, never a pasted receipt.',
  arguments: REF_ARGUMENT,
  options: {
    history: { help: 'follow linked purchases and renewals into one timeline' },
    ...REF_OPTIONS,
  },
  effect: 'reads',
  examples: [
    ['playbill inspect $ORDER', "Start from the order id on a customer's receipt"],
    ['playbill inspect $TOKEN --history', 'Every charge, refund and plan change'],
    ['playbill inspect $TOKEN --json', 'For a script'],
  ],
  run: (context, args, options) =>
    runPurchaseReads(
      context,
      { args, options },
      {
        view: inspectionView,
        read: async (session, ref) =>
          withSuggestions(
            context,
            session,
            await inspect(session, ref, { history: options.history }),
          ),
        identity: (result) =>
          `${result.token ?? result.target} ${result.namedOrder?.orderId ?? ''}`,
      },
    ),
});

function withSuggestions(context: Context, session: Session, found: Inspection): InspectionResult {
  throwIfNotSetUp(found.error);
  if (found.error) return found;
  // The receipt named the app, but the suggested command will not have the receipt.
  const assumed = session.packageName ?? session.fallbackPackage;
  const app = assumed === found.packageName ? [] : ['-p', found.packageName];
  const steps = nextSteps(found, found.order, context.now(), found.namedOrder);
  const next = steps.map(({ command, args, purpose }) => ({
    command: context.suggest(...app, command, ...args),
    purpose,
  }));
  return { ...found, next };
}

import type { DevicePurchase, OwnedPurchase, Result } from '../../../device/companion/protocol.js';
import type { FromDevice } from '../../../device/device.js';
import type { Outcome } from '../../../writes/types.js';
import { EXIT, EXIT_BY_ERROR_CODE, type Problem } from '../../../support/errors.js';
import { capitalise } from '../../../support/words.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { paintOutcome } from '../../writes/view.js';

/**
 * A change made through a device. It has no Developer API request, and so no ledger record.
 * @schema device-write
 */
export interface DeviceWrite extends FromDevice {
  action: 'buy' | 'acknowledge' | 'consume';
  target: string;
  outcome: Outcome;
  summary: string;
  /** The ledger records only Developer API requests. */
  operationId: null;
  request: null;
  purchase: DevicePurchase | null;
  /** For `buy`: each product with the offer that was chosen. */
  items: Result<'buy'>['items'];
  /** For `buy`, when the user chose the developer's own billing. */
  external: Result<'buy'>['external'];
  warnings: string[];
  error: Problem | null;
}

/** A file or a pipe gets no banner, so each result from a simulated phone says so itself. */
export function viewFor<Result>(
  { simulated }: { simulated?: boolean },
  view: View<Result>,
): View<Result> {
  if (!simulated) return view;
  const csv = [...view.csv, 'simulated'];
  if (!('describe' in view)) return { ...view, csv };
  const describe = (result: Result, style: Style) => {
    const text = view.describe(result, style);
    return style.isTerminal ? text : text.replace(/$/m, ' [simulated phone]');
  };
  return { ...view, csv, describe };
}

export function plannedWrite(
  action: DeviceWrite['action'],
  target: string,
  summary: string,
): DeviceWrite {
  const nothing = { operationId: null, request: null, purchase: null, external: null, error: null };
  return { action, target, outcome: 'planned', summary, items: [], warnings: [], ...nothing };
}

export function failedWrite(write: DeviceWrite, error: Problem): DeviceWrite {
  const refused = EXIT_BY_ERROR_CODE[error.code] === EXIT.refused;
  const outcome = error.code === 'unknown-outcome' ? 'unknown' : refused ? 'refused' : 'failed';
  return { ...write, outcome, summary: error.message, error };
}

export const deviceWriteView: View<DeviceWrite> = {
  csv: [
    'action',
    'target',
    'outcome',
    'summary',
    'purchase.token',
    'purchase.orderId',
    'error.code',
  ],
  describe({ action, outcome, summary, purchase, external, warnings, error }, style) {
    const heading = paintOutcome(outcome, style, `${capitalise(outcome.replace('-', ' '))}: `);
    if (error) return style.problem(error, heading);
    return lines(
      style.paragraph(summary, heading),
      action === 'buy' && purchase && purchaseFields(purchase, style),
      external && style.fields([['Token', external.token]]),
      ...warnings.map((text) => style.warning(text)),
    );
  },
};

/**
 * A purchase that a device's account owns.
 * @schema device-owned
 */
type OwnedRow = OwnedPurchase & FromDevice;

export const ownedView: View<OwnedRow> = {
  csv: [
    'productIds',
    'kind',
    'state',
    'acknowledged',
    'autoRenewing',
    'suspended',
    'orderId',
    'purchasedAt',
    'token',
  ],
  empty: 'This account owns nothing in the app.',
  describe: (purchase, style) =>
    lines(style.color.bold(purchase.productIds.join(' + ')), purchaseFields(purchase, style)),
};

function purchaseFields(purchase: DevicePurchase, style: Style): string {
  const { state, suspended, acknowledged, autoRenewing, quantity, pendingUpdate } = purchase;
  const traits = [
    suspended ? 'suspended (no access)' : state,
    state === 'purchased' &&
      (acknowledged ? 'acknowledged' : style.color.yellow('not acknowledged')),
    autoRenewing && 'renews',
    quantity > 1 && `quantity ${quantity}`,
  ];
  return style.fields([
    ['State', traits.filter(Boolean).join(', ')],
    ['Bought', style.time(purchase.purchasedAt)],
    ['Order', purchase.orderId],
    ['Changing to', pendingUpdate && `${pendingUpdate.productIds.join(' + ')}, once it is paid`],
    ['Token', purchase.token],
  ]);
}

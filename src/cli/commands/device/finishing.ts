import type { Companion } from '../../../device/companion/companion.js';
import { requireOk } from '../../../device/companion/failures.js';
import type { DevicePurchase, OwnedPurchase } from '../../../device/companion/protocol.js';
import { markOf } from '../../../device/device.js';
import { finishPurchase, type FinishAction } from '../../../device/finish.js';
import { interrupted, PlaybillError, problemOf } from '../../../support/errors.js';
import { capitalise } from '../../../support/words.js';
import { DECLINED } from '../../../writes/consent.js';
import type { Context } from '../../core/context.js';
import { printResults } from '../../output/results.js';
import { checkedApprover } from '../../writes/approver.js';
import { startCompanion, type DeviceOptions } from './connect.js';
import { findOwned } from './owned-purchase.js';
import { deviceWriteView, failedWrite, plannedWrite, viewFor, type DeviceWrite } from './view.js';

/** `device acknowledge` and `device consume`. Returns the exit code. */
export async function finishOnDevice(
  context: Context,
  action: FinishAction,
  args: string[],
  options: DeviceOptions,
): Promise<number> {
  const approver = await checkedApprover(context);
  const companion = await startCompanion(context, options);
  const { purchases } = requireOk(await companion.ask('purchases'));
  const writes = new Map<string, DeviceWrite>();
  for (const arg of args) {
    const write = await findOwned(context, purchases, arg).then(
      (purchase) => plan(action, arg, purchase),
      (error: unknown) => failedWrite(plannedWrite(action, arg, ''), problemOf(error)),
    );
    writes.set(write.purchase?.token ?? arg, write);
  }
  const planned = context.flags.dryRun
    ? []
    : [...writes].filter(([, { outcome }]) => outcome === 'planned');
  for (const [, { summary }] of planned) context.output.note(`${summary} It cannot be undone.`);
  const approved = planned.length > 0 && (await approver.ask('Go ahead?'));
  for (const [token, write] of planned) {
    writes.set(
      token,
      approved ? await finishOne(companion, action, token, write) : failedWrite(write, DECLINED),
    );
  }
  const { phone } = companion.settings;
  const results = [...writes.values()].map((write) => ({ ...write, ...markOf(phone) }));
  return printResults(context, viewFor(phone, deviceWriteView), results);
}

function plan(action: FinishAction, target: string, purchase: OwnedPurchase): DeviceWrite {
  const name = nameOf(purchase);
  const write = {
    ...plannedWrite(action, target, `${capitalise(action)} ${name} on the device.`),
    purchase,
  };
  const refuse = (message: string, hint: string) =>
    failedWrite(write, new PlaybillError('refused', message, { hint }).problem);
  if (purchase.state === 'pending')
    return refuse(`${name} is not paid for yet.`, 'Wait until the payment clears.');
  if (action === 'consume' && purchase.kind === 'subscription') {
    return refuse(
      `${name} is a subscription, which cannot be consumed.`,
      'Acknowledge it instead.',
    );
  }
  if (action === 'consume' || !purchase.acknowledged) return write;
  return { ...write, outcome: 'already-done', summary: `${name} is acknowledged.` };
}

async function finishOne(
  companion: Companion,
  action: FinishAction,
  token: string,
  write: DeviceWrite,
): Promise<DeviceWrite> {
  try {
    if (companion.settings.signal.aborted) throw interrupted();
    const { alreadyDone } = requireOk(await finishPurchase(companion, action, token));
    const purchase = write.purchase && { ...write.purchase, acknowledged: true };
    const summary = `${capitalise(action)}d ${purchase ? nameOf(purchase) : write.target} on the device.`;
    return { ...write, purchase, summary, outcome: alreadyDone ? 'already-done' : 'done' };
  } catch (error) {
    return failedWrite(write, problemOf(error));
  }
}

function nameOf({ productIds, orderId }: DevicePurchase): string {
  return productIds.join(' + ') + (orderId ? ` (${orderId})` : '');
}

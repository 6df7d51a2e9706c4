import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const APP = '/androidpublisher/v3/applications/com.example.app';

/** What the sandbox holds, read past playbill. */
function truth({ sandbox }, resource) {
  const reply = sandbox.handle({
    method: 'GET',
    url: APP + resource,
    headers: { authorization: 'Bearer truth' },
  });
  return reply.status === 200 ? JSON.parse(reply.body) : null;
}

const STANDING_REPORT =
  'external report --id standing --currency USD --region US --pre-tax 100.00 --tax 10.00 --token device-token --type one-time';

export const OFFER = '--offer stay';
/** The subscriber whose offer one task aims and another withdraws. */
export const CONTESTED = 'monthly-contested';
export const TRANSITION = '--at 2027-03-01';

/** A name that the sandbox's seed lacks stands for a subscriber bought on first use. */
function purchaseNamed({ sandbox, bought }, name) {
  const planId = /^(student|monthly)-/.exec(name)?.[1];
  if (!planId) return sandbox.purchase(name);
  return (bought[name] ??= sandbox.buy({ productId: 'premium', planId, acknowledged: true }));
}

/**
 * The command line for a task, the target of each of its rows, and the lines that must have run
 * before it. `id` tells tasks apart.
 */
export function commandFor(world, { action, flags, names, byOrder }, id) {
  const file = (name, lines) => (writeFileSync(join(world.home, name), lines.join('\n')), name);
  const command = (line, targets, setUp = []) => ({
    setUp,
    id,
    action,
    flags,
    targets,
    /** Another task undoes it, so its goal holds only for a while. */
    contested: names.includes(CONTESTED),
    /** Running it again after it is known to be done asks for more: a renewal's money, or time. */
    repeatable:
      targets.length === 1 && (flags.includes('--again') || (action === 'refund' && !byOrder)),
    line: `${line} ${flags} --reason ${id}`,
  });
  if (action === 'external-refund')
    return command('external refund standing', ['standing'], [STANDING_REPORT]);
  if (action === 'external-report') {
    const ids = names.map((name) => `${id}-${name}`);
    if (ids.length === 1)
      return command(STANDING_REPORT.replace('standing', ids[0]).replace('device', id), ids);
    const time = new Date(world.clock.now() - 2 * 3_600_000).toISOString();
    const rows = ids.map((row) => `${row},${time},USD,4.99,0.45,US,token-${row},one-time`);
    return command(
      `external import ${file(`${id}.csv`, ['id,time,currency,pre_tax,tax,region,token,type', ...rows])}`,
      ids,
    );
  }
  if (action === 'external-import') {
    const time = new Date(world.clock.now() - 2 * 3_600_000).toISOString();
    const ids = names.map((name) => `${id}-${name}`);
    const rows = ids.flatMap((row) => [
      `${row},${time},USD,10.00,0,US,token-${row},one-time,`,
      `${row}-back,${time},USD,4.00,,,,refund,${row}`,
    ]);
    const header = 'id,time,currency,gross,tax_rate,region,token,type,refunds';
    return command(`external import ${file(`${id}.csv`, [header, ...rows])}`, [...ids, ...ids]);
  }
  const purchases = names.map((name) => purchaseNamed(world, name));
  if (action === 'review') {
    const [{ orderId, pendingRefundToken }] = purchases;
    const notification = {
      packageName: 'com.example.app',
      eventTimeMillis: String(world.clock.now()),
      pendingRefundReviewNotification: { orderId, pendingRefundToken },
    };
    return command(
      `orders review ${file(`${id}.json`, [JSON.stringify(notification)])} ${REVIEW_ANSWER}`,
      [orderId],
    );
  }
  const refs = purchases.map(({ token, orderId }) => (byOrder ? orderId : token));
  if (names.includes(CONTESTED)) return command(`offer ${refs[0]}`, refs);
  const undoes = flags.includes('--withdraw') ? OFFER : flags === '--cancel' && TRANSITION;
  return command(
    `${action} ${refs.length > 1 ? `--from ${file(`${id}.txt`, refs)}` : refs[0]}`,
    refs,
    undoes ? refs.map((ref) => `${action} ${ref} ${undoes}`) : [],
  );
}

const REVIEW_ANSWER = '--preference neutral --sample-provided yes';

/** Whether what a row asked for is so at Google, by the sandbox's own account. */
export function goalHolds(world, { id, flags, contested }, { action, target, orderId }) {
  const applied = (test) =>
    world.writes.some((write) => write.applied && write.record && test(write.record));
  if (action === 'external-report') return truth(world, `/externalTransactions/${target}`) !== null;
  if (action === 'external-refund' && flags === '--full') {
    return (
      truth(world, '/externalTransactions/standing').transactionState === 'TRANSACTION_CANCELED'
    );
  }
  if (action === 'external-refund' || action === 'defer') {
    return applied(
      (record) => record.action === action && record.reason === id && record.target === target,
    );
  }
  if (action === 'review') return applied((record) => record.action === 'review');
  // This is asked while reads may lag, so it goes by what the sandbox applied.
  if (contested) {
    const last = world.writes.findLast((write) => write.applied);
    return (
      (last?.path.endsWith(':activateOfferTargeting') ?? false) !== flags.includes('--withdraw')
    );
  }
  if (action === 'refund') return truth(world, `/orders/${orderId}`).state === 'REFUNDED';
  const { kind, token, acknowledged, state } = world.sandbox.purchase(target);
  if (action === 'acknowledge') return acknowledged;
  if (action === 'consume') {
    return JSON.stringify(truth(world, `/purchases/productsv2/tokens/${token}`)).includes(
      'STATE_CONSUMED',
    );
  }
  if (action === 'cancel') return state !== 'active';
  if (action === 'offer' || action === 'transition') {
    const [item] = truth(world, `/purchases/subscriptionsv2/tokens/${token}`).lineItems;
    const stands =
      item.developerTargetedOffers?.length > 0 ||
      Boolean(item.autoRenewingPlan?.planTransitionDetails);
    return state === 'expired' || stands !== /--withdraw|--cancel/.test(flags);
  }
  if (kind === 'product' || !flags.includes('--item'))
    return state === 'expired' || state === 'refunded';
  const { lineItems } = truth(world, `/purchases/subscriptionsv2/tokens/${token}`);
  return !lineItems.some(
    (item) => item.productId === 'addon_sport' && Date.parse(item.expiryTime) > world.sandbox.now(),
  );
}

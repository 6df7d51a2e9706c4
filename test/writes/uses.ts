import { crowd } from '../support/bulk.js';

const PAYMENT = '--currency USD --region US --pre-tax 4.50 --tax 0.49 --type one-time';

/** A command that takes REFs, on purchases bought as `bought` says. */
const onPurchases = (command, bought = {}) => ({
  async prepare(size) {
    const world = await crowd(size, bought);
    return {
      ...world,
      single: `${command} ${world.tokens[0]}`,
      bulk: `${command} --from list.txt`,
    };
  },
});

function paymentsFile({ file, clock }, size) {
  const time = new Date(clock.now() - 60_000).toISOString();
  const rows = Array.from(
    { length: size },
    (_, n) => `p${n},${time},USD,4.50,0.49,US,t${n},one-time`,
  );
  return file('paid.csv', ['id,time,currency,pre_tax,tax,region,token,type', ...rows].join('\n'));
}

const COINS = { productId: 'coins_100', planId: undefined, acknowledged: false };

/**
 * How a user reaches each action of the registry. `prepare(size)` makes that many things to act on,
 * each worth about 5 USD at most, and gives a command line for one and, if there is one, for all.
 */
export const USES = {
  acknowledge: onPurchases('acknowledge', { acknowledged: false }),
  consume: onPurchases('consume', COINS),
  defer: onPurchases('defer --by 7d'),
  cancel: onPurchases('cancel'),
  refund: { ...onPurchases('refund --keep-access'), givesMoneyBack: true },
  revoke: { ...onPurchases('revoke --refund full'), givesMoneyBack: true },
  offer: onPurchases('offer --offer stay'),
  transition: onPurchases('transition --at 2099-01-01', { planId: 'student' }),
  review: {
    givesMoneyBack: true,
    async prepare() {
      const world = await crowd(1);
      const { pendingRefundToken } = world.sandbox.trigger('dispute', world.tokens[0]);
      const answer = '--preference approve --sample-provided no';
      const single = `orders review ${world.orderIds[0]} --refund-token=${pendingRefundToken} ${answer}`;
      return { ...world, single, bulk: null };
    },
  },
  'external-report': {
    async prepare(size) {
      const world = await crowd(0);
      const single = `external report --id p0 --token t0 ${PAYMENT}`;
      return { ...world, single, bulk: `external import ${paymentsFile(world, size)}` };
    },
  },
  'external-refund': {
    givesMoneyBack: true,
    async prepare(size) {
      const world = await crowd(0);
      await world.run(`external import ${paymentsFile(world, size)} --yes`);
      world.requests.length = 0;
      const time = new Date(world.clock.now()).toISOString();
      const rows = Array.from({ length: size }, (_, n) => `r${n},${time},USD,full,refund,p${n}`);
      world.file('refunds.csv', ['id,time,currency,gross,type,refunds', ...rows].join('\n'));
      return { ...world, single: 'external refund p0 --full', bulk: 'external import refunds.csv' };
    },
  },
};

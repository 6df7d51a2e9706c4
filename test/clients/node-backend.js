// Follows the manual's snippet, and prints what it saw as JSON.
/* global play, purchase */
const { packageName } = purchase;
const { STICKERS, ORDERS } = process.env;
const orderIds = ORDERS.split(',');
const { products, subscriptionsv2, voidedpurchases } = play.purchases;
const stickers = { packageName, productId: 'stickers', token: STICKERS };

await products.consume(stickers);
const { etag } = (await subscriptionsv2.get(purchase)).data;
const deferralContext = { etag, deferDuration: '604800s' };
await subscriptionsv2.defer({ ...purchase, requestBody: { deferralContext } });
const cancellationContext = { cancellationType: 'USER_REQUESTED_STOP_RENEWALS' };
await subscriptionsv2.cancel({ ...purchase, requestBody: { cancellationContext } });
await subscriptionsv2.revoke({
  ...purchase,
  requestBody: { revocationContext: { fullRefund: {} } },
});
await play.orders.refund({ packageName, orderId: orderIds[0], revoke: true });

const seen = {
  consumed: (await products.get(stickers)).data.consumptionState,
  orders: (await play.orders.batchget({ packageName, orderIds })).data.orders.length,
  voided: (await voidedpurchases.list({ packageName, type: 1 })).data.voidedPurchases.length,
  plans: (await play.monetization.subscriptions.get({ packageName, productId: 'pro' })).data
    .basePlans.length,
  refusal: await products.consume(stickers).catch((error) => error.status),
};
console.log(JSON.stringify(seen));

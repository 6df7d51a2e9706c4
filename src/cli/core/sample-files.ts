/** The files in samples/, each with what it shows. Their purchases are those of a new sandbox. */
export const SAMPLE_FILES: Readonly<Record<string, string>> = {
  'subscribers.csv': 'Purchase tokens, for --from',
  'salesreport.csv': 'A sales report from Play Console, for --from',
  'access.csv': 'Who has access in your own system, for reconcile',
  'our-users.csv': 'The same, with rows that differ from Google',
  'ticket.eml': "A customer's mail that names two orders, for inspect",
  'notification.json': 'A notification as Pub/Sub pushes it, for rtdn decode',
  'chargeback.json': 'The notification of a dispute, for orders review',
  'usage.csv': 'Evidence of use, for orders review --usage',
  'payments.csv': "Payments in playbill's own columns, for external import",
  'stripe-payments.csv': "Payments in Stripe's columns",
  'razorpay-payments.csv': "Payments in Razorpay's columns",
  'razorpay-refunds.csv': "Refunds in Razorpay's columns",
  'external-transaction.json': 'One payment, for external report --body',
  'catalog.yaml': 'The products of an app, for sandbox reset --catalog',
};

import { findPurchase, locate } from '../../../actions/purchase/lookup.js';
import { toNotification } from '../../../intake/notification.js';
import { wrapInEnvelope } from '../../../rtdn/envelope.js';
import { newMessageId, parseType, sampleNotification, type Subject } from '../../../rtdn/sample.js';
import { badInput } from '../../../support/errors.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { identifier } from '../../input/option-values.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { BACKEND_OPTIONS, backendOf, sendTo } from './backend.js';
import { sentView } from './view.js';

export default defineCommand({
  description:
    'Posts one notification to your own backend, in the same form as a Pub/Sub push. Nothing changes at Google. If you name no purchase, playbill makes up the token and the order id. With --dry-run it only shows the body.',
  arguments: {
    '<type>': "Google's name, such as SUBSCRIPTION_RENEWED; or voided, refund-review, test",
    '[ref]': 'the purchase that it is about: a token, an order id or a receipt',
  },
  options: { ...BACKEND_OPTIONS, product: { value: 'ID', help: "a one-time product's id" } },
  effect: 'changes-local',
  hasDryRun: true,
  examples: [
    [
      'playbill rtdn send SUBSCRIPTION_RENEWED $TOKEN --to http://127.0.0.1:3000/play --dry-run',
      'See what your backend would get',
    ],
  ],
  async run(context, [typeName = '', ref], options) {
    const type = parseType(typeName);
    const backend = await backendOf(context, options);
    const subject = await subjectOf(context, ref);
    const productId = identifier('--product', options.product);
    if (productId !== null) {
      subject.productId = productId;
      subject.kind ??= 'product';
    }
    const messageId = newMessageId();
    const publishTime = context.now();
    const raw = sampleNotification(type, subject, publishTime);
    const envelope = wrapInEnvelope(JSON.stringify(raw), messageId, publishTime);
    const notification = toNotification(raw, { messageId, publishTime });
    return printResults(context, sentView, [
      await sendTo(context, backend, notification, envelope),
    ]);
  },
});

/** A token is taken as it is, so that no credentials are needed. The sandbox needs none anyway. */
async function subjectOf(context: Context, arg: string | undefined): Promise<Subject> {
  const session = await context.session();
  const [ref, another] = arg === undefined ? [] : distinctRefs(await readPastes(context, [arg]));
  if (another) throw badInput('The input names several purchases.', 'Give one.');
  if (ref && (!ref.token || (await context.settings()).target.kind === 'sandbox')) {
    const purchase = await findPurchase(session, await locate(session, ref));
    const { packageName, token, kind, items } = purchase;
    const orderId = ref.orderId ?? purchase.orderId;
    return { packageName, token, kind, orderId, productId: items[0]?.productId ?? null };
  }
  return {
    packageName: packageFor({ ...session, fallbackPackage: 'com.example.app' }, ref?.packageName),
    token: ref?.token ?? null,
    orderId: ref?.orderId ?? null,
    kind: ref?.kindHint ?? null,
    productId: null,
  };
}

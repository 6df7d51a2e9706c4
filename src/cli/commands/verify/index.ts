import { parseBareId } from '../../../intake/ref.js';
import {
  expectedAcknowledgement,
  verify,
  type VerifyOptions,
} from '../../../operations/purchases/verify.js';
import { PurchaseReader } from '../../../operations/purchases/reader.js';
import { badInput } from '../../../support/errors.js';
import type { WriteDriver } from '../../../writes/batch/driver.js';
import type { Approver } from '../../../writes/consent.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { WRITE_OPTIONS } from '../../core/global-options.js';
import { identifier, milliseconds } from '../../input/option-values.js';
import { WRITE_REF_OPTIONS } from '../../input/purchase-commands.js';
import { REF_ARGUMENT, textOf } from '../../input/refs.js';
import { runOnTokenOrRefs, TOKEN_OPTION } from '../../input/token-option.js';
import { standingApprover } from '../../writes/approver.js';
import { verificationView } from './view.js';

const OPTIONS = {
  ...TOKEN_OPTION,
  product: { value: 'ID', repeatable: true, help: 'check that it gives access to this product' },
  accountId: { value: 'ID', help: 'check that it has this obfuscated account id' },
  noTest: { help: "check that it is not a licence tester's purchase" },
  claim: { value: 'USER', help: 'bind it to this user, so that a claim by any other user fails' },
  takeFrom: { value: 'USER', help: 'with --claim: take the purchase away from this user' },
  licenseKey: {
    value: 'KEY',
    help: "check the receipt's signature with this key, given as base64 or as a file",
  },
  signature: { value: 'BASE64', help: 'the signature, if it is not in the receipt' },
  integrityToken: {
    value: 'TOKEN',
    help: 'check this Play Integrity token, given as text or as a file',
  },
  nonce: { value: 'NONCE', help: 'the nonce that the integrity token must contain' },
  requestHash: { value: 'HASH', help: 'the request hash that the integrity token must contain' },
  maxAge: {
    value: 'TIME',
    help: 'refuse an integrity token that is older than this (default: 10min)',
  },
  acknowledge: { help: 'acknowledge it once every check has passed, without asking' },
  reason: WRITE_OPTIONS.reason,
  ...WRITE_REF_OPTIONS,
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

const LONGEST_BLOB = 64 * 1024;

export default defineCommand({
  description:
    "Checks a purchase for a script. It exits 0 only if the purchase gives access now and passes every check that you ask for. Otherwise it exits 8.\n\nIf playbill cannot ask Google, it exits 3 or 6, never 8. In that case, try again later, and do not remove the customer's access.\n\nOnly --acknowledge changes anything at Google. You cannot undo that, but you can still refund the purchase.",
  arguments: REF_ARGUMENT,
  options: OPTIONS,
  effect: {
    of({ acknowledge, claim }) {
      if (acknowledge) return 'changes-google';
      return claim === undefined ? 'reads' : 'records';
    },
  },
  hasDryRun: true,
  grants: true,
  examples: [
    [
      'playbill verify --token "$TOKEN" --product premium --no-test',
      'Is this a paid premium subscription?',
    ],
    [
      'playbill verify --token "$TOKEN" --claim user-42 --acknowledge',
      'Grant it to one user, and acknowledge it',
    ],
  ],
  async run(context, givenArgs, options) {
    const approver = await standingApprover(context, 'acknowledge');
    if (options.claim === undefined && options.takeFrom !== undefined) {
      throw badInput('--take-from goes with --claim.', 'Name the new user with --claim.');
    }
    const { args, signature } = await signatureCheckFrom(context, givenArgs, options);
    const checksAsked: VerifyOptions = {
      productIds: options.product.flatMap((id) => identifier('--product', id) ?? []),
      accountId: identifier('--account-id', options.accountId),
      noTest: options.noTest,
      user: identifier('--claim', options.claim),
      takeFrom: identifier('--take-from', options.takeFrom),
      signature,
      integrity: await integrityCheckFrom(context, options),
      acknowledge: approver && (await openDriver(context, approver)),
      dryRun: context.flags.dryRun,
    };
    const reader = new PurchaseReader();
    return runOnTokenOrRefs(
      context,
      { args, options },
      {
        view: verificationView,
        changesPurchases: options.acknowledge || options.claim !== undefined,
        read: (session, ref) => verify(session, ref, checksAsked, reader),
        async beforeBulkRun(rows, rowCount) {
          // A long file is not held in memory, unless its writes have to be counted.
          const refs = options.from === undefined ? [...rows] : rows;
          if (options.from === undefined)
            await reader.readAhead(await context.session(), refs, rowCount);
          const { acknowledge: driver } = checksAsked;
          if (!driver || approver?.dryRun) return;
          await driver.shareQuota();
          if (!approver?.mayExceedCeiling(rowCount, false)) return;
          const { approveWrites } = await import('../../writes/list.js');
          const writes = Array.from(refs, (ref) => expectedAcknowledgement(ref, checksAsked));
          await approveWrites(context, driver, writes, { source: 'the verified purchases' });
        },
      },
    );
  },
});

/** Loaded only for --acknowledge, as a plain verify runs with every purchase. */
async function openDriver(context: Context, approver: Approver): Promise<WriteDriver> {
  const { WriteDriver } = await import('../../../writes/batch/driver.js');
  return new WriteDriver(await context.session(), approver);
}

/**
 * Gives the arguments back as their text, because standard input can be read only once. Beside
 * --token they are only the receipt, and name no purchase.
 */
async function signatureCheckFrom(context: Context, args: string[], options: Options) {
  const licenseKey = identifier('--license-key', options.licenseKey, LONGEST_BLOB);
  const given = identifier('--signature', options.signature, LONGEST_BLOB);
  if (licenseKey === null) {
    if (given === null) return { args, signature: null };
    throw badInput('--signature needs --license-key.', "Add the app's key from Play Console.");
  }
  const receipts = await import('../../../intake/signed-receipt.js');
  const key = receipts.parseLicenseKey(await blobOf(context, licenseKey));
  const texts = await Promise.all(args.map((arg) => textOf(context, arg)));
  if (texts.every((text) => text.trim() !== '' && parseBareId(text))) {
    throw badInput(
      '--license-key checks a receipt, and none was given.',
      "Give the app's receipt as text or a file, in place of a token, an order id or --from.",
    );
  }
  const signature = given && (await proofOf(context, given, options));
  const found = texts.flatMap((text) => receipts.findSignedReceipts(text, signature));
  return {
    args: options.token === undefined ? texts : [],
    signature: (token: string) => receipts.checkSignature(found, token, key),
  };
}

async function integrityCheckFrom(
  context: Context,
  options: Options,
): Promise<VerifyOptions['integrity']> {
  const token = identifier('--integrity-token', options.integrityToken, LONGEST_BLOB);
  const nonce = identifier('--nonce', options.nonce, 1000);
  const requestHash = identifier('--request-hash', options.requestHash, 1000);
  if (token === null) {
    if ((nonce ?? requestHash ?? options.maxAge) === undefined) return null;
    throw badInput('--nonce, --request-hash and --max-age need --integrity-token.', 'Add it.');
  }
  const binding = nonce !== null ? { nonce } : requestHash !== null && { requestHash };
  if (!binding || (nonce !== null && requestHash !== null)) {
    throw badInput(
      '--integrity-token needs either --nonce or --request-hash.',
      'Give the one that the app sent. Without it, a token from any other request would pass.',
    );
  }
  if (context.flags.dryRun) {
    throw badInput(
      'An integrity token can be decoded only once, so a dry run would use it up.',
      'Leave out --dry-run, or --integrity-token.',
    );
  }
  const { integrityChecker } = await import('../../../operations/purchases/integrity.js');
  const expected = { binding, maxAge: milliseconds(options.maxAge ?? '10min') };
  const text = await proofOf(context, token, options);
  return integrityChecker(await context.session(), text, { ...expected, noTest: options.noTest });
}

/** Beside --token it comes from a device, which must not get to name a file. */
async function proofOf(context: Context, arg: string, { token }: Options): Promise<string> {
  return token === undefined ? blobOf(context, arg) : arg.trim();
}

/** Base64 given inline may begin with a slash, and so look like a path. */
async function blobOf(context: Context, arg: string): Promise<string> {
  return /^[\w+/=-]{160,}$/.test(arg) ? arg : (await textOf(context, arg)).trim();
}

import { PlaybillError, type ErrorCode } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { deviceError } from '../adb/adb.js';
import { ALLOW_WINDOWS } from '../adb/xiaomi.js';
import type { PlayResponse } from './protocol.js';

const REINSTALL = 'Put this version of it on the phone: playbill device install';
const SEE_OFFERS = 'Name a base plan, an offer or a tag. To see them: playbill device products';

const FAILURES: Record<string, [ErrorCode, hint: string] | undefined> = {
  'bad-request': ['bad-input', 'Correct the request.'],
  'no-product': ['not-found', 'Check the id, and that the product is active in Play Console.'],
  'no-offer': ['not-found', SEE_OFFERS],
  'ambiguous-offer': ['bad-input', SEE_OFFERS],
  'not-owned': ['not-found', 'To see what it owns: playbill device purchases'],
  pending: ['refused', 'Wait until the payment clears.'],
  busy: ['in-progress', 'Close what is open on the phone.'],
  timeout: ['unreachable', "Check the phone's network. --timeout allows it longer."],
  unanswered: ['unreachable', 'Look at the phone. --manual gives you time to answer it.'],
  'screen-hidden': [
    'unreachable',
    `Unlock the phone, and close anything that covers the screen. ${ALLOW_WINDOWS}`,
  ],
  version: ['unreachable', REINSTALL],
};

/** A request that the companion could not put to Play. */
export function companionFailure(error: { code: string; message: string }): PlaybillError {
  const [code, hint] = (Object.hasOwn(FAILURES, error.code) && FAILURES[error.code]) || [];
  if (code) return new PlaybillError(code, error.message, { hint });
  return deviceError(`The companion failed: ${error.message}`, REINSTALL);
}

export function unreadableReply(): PlaybillError {
  return deviceError('The companion sent something that playbill cannot read.', REINSTALL);
}

/** Whether Play may have acted although it did not say OK. */
export function isDoubtful({ response }: PlayResponse): boolean {
  return /^(SERVICE_|NETWORK_ERROR$|ERROR$)/.test(response);
}

export function playFailure(answer: PlayResponse & { shown?: string[] }): PlaybillError {
  const { response, subResponse, explanation, debugMessage } = answer;
  const missing = response === 'ITEM_NOT_OWNED' || response === 'ITEM_UNAVAILABLE';
  const code = isDoubtful(answer) ? 'unreachable' : missing ? 'not-found' : 'rejected';
  return new PlaybillError(code, explanation, {
    reason: subResponse ?? response,
    googleMessage: debugMessage,
    details: describeShown(answer.shown ?? []),
  });
}

/** Play's window often says more than its response code does. */
export function describeShown(texts: readonly string[]): string[] {
  const shown = texts.slice(0, 15).map((text) => quoted(text, 120));
  return shown.length > 0 ? [`Play showed: ${shown.join(', ')}`] : [];
}

export function requireOk<Answer extends PlayResponse>(answer: Answer): Answer {
  if (answer.response === 'OK') return answer;
  throw playFailure(answer);
}

import { explainReply } from '../../play/http/google-errors.js';
import { readRequest } from '../../play/http/request.js';
import { badInput, PlaybillError } from '../../support/errors.js';

const STATUS =
  /\b(?:code|status_?code|HttpError|status code)\\?["'\]]?\s{0,3}(?:=>|[:=])?\s{0,3}([45]\d\d)\b/i;
const SIGNS_OF_GOOGLE =
  /\b(?:domain|errors|HttpError|googleapis|androidpublisher)\b|"[A-Z_]{8,}"|"error"\s*:\s*\{\s*"code"/;
const SIGN_IN_ERROR = /\b(?:invalid_grant|invalid_client|unauthorized_client)\b/;

/**
 * Explains one of Google's errors, pasted in place of a purchase, as its body or as a client
 * library prints it. `null` if the text is not one.
 */
export function explainPastedError(text: string, packageName: string | null): PlaybillError | null {
  const plain = text.slice(0, 20_000).replace(/\\+"/g, '"').replace(/\\+n/g, ' ');
  if (SIGN_IN_ERROR.test(plain)) return explainSignInError();
  const status = Number(STATUS.exec(plain)?.[1]);
  if (!status || !SIGNS_OF_GOOGLE.test(plain)) return null;
  const [message] = [...valuesOf('message', plain), /returned "([^"]+)"/.exec(plain)?.[1]];
  const errors = [...valuesOf('reason', plain), ...valuesOf('status', plain)].map((reason) => ({
    reason,
  }));
  const body = JSON.stringify({ error: { message, errors } });
  const request = readRequest('orders', packageName ?? 'the app', '');
  const meaning = explainReply(status, body, request, 'the account that asked');
  return new PlaybillError(
    'bad-input',
    `This is an error from Google (${status}), and it names no purchase. It means: ${meaning.message}`,
    { hint: meaning.hint, reason: meaning.reason },
  );
}

function explainSignInError(): PlaybillError {
  return badInput(
    'This is an error from signing in, and it names no purchase. The key or the refresh token was refused.',
    "Check that the key is whole and not deleted, and that the machine's clock is right. `playbill doctor --key FILE` tries a key.",
  );
}

function valuesOf(key: string, text: string): string[] {
  const pattern = new RegExp(
    String.raw`\b${key}["'\]]?\s{0,3}(?:=>|:)\s{0,3}(?:"([^"{]+)"|'([^'{]+)'|(\w[^\n,]*))`,
    'g',
  );
  return [...text.matchAll(pattern)].map((match) => match[1] ?? match[2] ?? match[3] ?? '');
}

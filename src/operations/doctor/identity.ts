import { statSync } from 'node:fs';
import { formatSpan, MINUTE } from '../../support/time/time.js';
import { findCredentials } from '../../play/credentials/find-credentials.js';
import type { CredentialSource } from '../../play/credentials/find-credentials.js';
import type { CredentialSources } from '../../play/credentials/find-credentials.js';
import { checkPrivateKey, type Key } from '../../play/credentials/key.js';
import { problem, problemOf } from '../../support/errors.js';
import { shellWord } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import { failed, passed, problemWith, skipped, warned, type Check } from './check.js';

const KINDS: Record<string, string> = {
  service_account: 'Service account',
  authorized_user: 'A personal sign-in',
  external_account: 'Workload identity',
  external_account_authorized_user: 'A workforce sign-in',
  impersonated_service_account: 'Impersonation of',
};

/** Beyond about this, Google refuses a signed assertion. */
const SKEW_THAT_FAILS = 5 * MINUTE;
const SKEW_THAT_WARNS = MINUTE;

export function checkKey(sources: CredentialSources, platform: NodeJS.Platform): Check {
  let source: CredentialSource;
  try {
    source = findCredentials(sources);
    if (source.kind === 'key') checkPrivateKey(source.key);
  } catch (error) {
    return failed('key', problemOf(error));
  }
  if (source.kind === 'token') return passed('key', 'A ready token, from PLAYBILL_ACCESS_TOKEN.');
  if (source.kind === 'metadata-server') return passed('key', 'The cloud metadata server.');
  const { file } = source.key;
  const message = describeKey(source.key);
  return file && platform !== 'win32' && isReadableByAll(file)
    ? warned('key', `${message} Other users can read that file.`, `chmod 600 ${shellWord(file)}`)
    : passed('key', message);
}

/** Against the Date header of any reply, so that it works while signing in does not. */
export async function checkClock({ play, clock, signal }: Session): Promise<Check[]> {
  const { transport } = play.connection;
  const url = `${play.connection.rootUrl('androidpublisher')}/`;
  let theirs = NaN;
  await problemWith(async () => {
    const reply = await transport.exchange({ url, method: 'GET', headers: {}, body: null, signal });
    if ('headers' in reply) theirs = Date.parse(reply.headers.date ?? '');
  });
  if (Number.isNaN(theirs)) return skipped(['clock'], 'Google did not tell its time.');
  const skew = clock.now() - theirs;
  if (Math.abs(skew) < SKEW_THAT_WARNS) return [passed('clock', "Within a minute of Google's.")];
  const message = `This computer is ${formatSpan(skew)} ${skew > 0 ? 'ahead of' : 'behind'} Google.`;
  const hint = 'Turn on automatic time. Signing in and every deadline depend on it.';
  return [
    Math.abs(skew) < SKEW_THAT_FAILS
      ? warned('clock', message, hint)
      : failed('clock', problem('credentials', message, { hint })),
  ];
}

export async function checkSignIn({ play }: Session): Promise<Check> {
  const found = await problemWith(() => play.connection.credentials.authorize('androidpublisher'));
  return found ? failed('sign-in', found) : passed('sign-in', 'Google issued an access token.');
}

function describeKey({ content: { type }, account, origin }: Key): string {
  const kind = (typeof type === 'string' && KINDS[type]) || 'A key';
  const joint = type === 'external_account' ? ' as ' : ' ';
  return `${kind}${account ? joint + account : ''}, from ${origin}.`;
}

function isReadableByAll(file: string): boolean {
  const stats = statSync(file, { throwIfNoEntry: false });
  return stats !== undefined && stats.isFile() && (stats.mode & 0o004) !== 0;
}

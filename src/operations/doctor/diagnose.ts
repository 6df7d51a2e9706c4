import type { CredentialSources } from '../../play/credentials/find-credentials.js';
import type { Session } from '../../writes/session.js';
import { checkAccess } from './access.js';
import { skipped, type Check } from './check.js';
import { checkClock, checkKey, checkSignIn } from './identity.js';
import { checkLedger } from './ledger.js';

export interface DoctorContext {
  /** `null` against a stand-in for Google, which takes no credentials. */
  sources: CredentialSources | null;
  ledger: string;
  platform: NodeJS.Platform;
}

/** Every check, in the order in which each depends on the one before. None changes anything. */
export async function* diagnose(session: Session, setUp: DoctorContext): AsyncGenerator<Check> {
  yield* checkGoogle(session, setUp);
  yield await checkLedger(setUp.ledger, session.clock);
}

async function* checkGoogle(
  session: Session,
  { sources, platform }: DoctorContext,
): AsyncGenerator<Check> {
  if (!sources) {
    yield* skipped(['key', 'clock', 'sign-in'], 'A stand-in for Google needs no sign-in.');
    yield* await checkAccess(session);
    return;
  }
  const key = checkKey(sources, platform);
  yield key;
  if (key.error) {
    yield* skipped(['clock', 'sign-in', 'api', 'package', 'permission'], 'It needs a key.');
    return;
  }
  yield* await checkClock(session);
  if (sources.accessToken) {
    yield* skipped(['sign-in'], 'A ready token needs no exchange.');
  } else {
    const signIn = await checkSignIn(session);
    yield signIn;
    if (signIn.error) {
      yield* skipped(['api', 'package', 'permission'], 'It needs an access token.');
      return;
    }
  }
  yield* await checkAccess(session);
}

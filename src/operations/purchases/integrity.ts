import type { Check } from '../../billing/purchase/checks.js';
import { checkIntegrity, type IntegrityExpectations } from '../../billing/purchase/integrity.js';
import { decodeIntegrityToken } from '../../play/api/integrity.js';
import { problemOf } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';

/** Checks one integrity token for any number of purchases, and decodes it at most once. */
export function integrityChecker(
  session: Session,
  integrityToken: string,
  expected: IntegrityExpectations & { noTest: boolean },
): (packageName: string) => Promise<Check> {
  let decoding: ReturnType<typeof decodeIntegrityToken> | undefined;
  return async (packageName) => {
    decoding ??= decodeIntegrityToken(session.play, packageName, integrityToken);
    try {
      return checkIntegrity(await decoding, { ...expected, packageName }, session.now());
    } catch (error) {
      const { code, status, googleMessage } = problemOf(error);
      if (code !== 'rejected' || status !== 400) throw error;
      const detail = `Google cannot decode the integrity token. ${googleMessage ?? ''}`.trim();
      return { name: 'integrity', passed: false, detail };
    }
  };
}

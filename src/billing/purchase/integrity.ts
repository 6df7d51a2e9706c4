import { listOf } from '../../support/words.js';
import type { Check } from './checks.js';
import { between, formatSpan, MINUTE } from '../../support/time/time.js';

/** What Play Integrity says of the app and the device that asked for a token. */
export interface IntegrityVerdicts {
  requestPackageName: string | null;
  appPackageName: string | null;
  nonce: string | null;
  requestHash: string | null;
  requestedAt: Date | null;
  app: string | null;
  device: string[];
  licence: string | null;
  /** The verdicts were chosen in Play Console, not measured. */
  test: boolean;
}

export interface IntegrityExpectations {
  /** What ties the token to this one request. */
  binding: { nonce: string } | { requestHash: string };
  maxAge: number;
}

const TRUSTED_DEVICE_LABELS = ['MEETS_DEVICE_INTEGRITY', 'MEETS_STRONG_INTEGRITY'];
const CLOCK_TOLERANCE = 2 * MINUTE;

export function checkIntegrity(
  verdicts: IntegrityVerdicts,
  expected: IntegrityExpectations & { packageName: string; noTest: boolean },
  now: Date,
): Check {
  const { app, device, requestPackageName, appPackageName, requestedAt } = verdicts;
  const { packageName, binding, maxAge } = expected;
  const otherApp = [requestPackageName, appPackageName ?? packageName].find(
    (name) => name !== packageName,
  );
  const age = requestedAt && between(requestedAt, now);
  const faults = [
    otherApp !== undefined && `The token is for ${otherApp ?? 'no app'}, not ${packageName}.`,
    !isBound(verdicts, binding) &&
      `Its ${'nonce' in binding ? 'nonce' : 'request hash'} is not the one given.`,
    age === null && 'It has no time stamp.',
    age !== null &&
      age > maxAge &&
      `It is ${formatSpan(age)} old; ${formatSpan(maxAge)} is allowed.`,
    age !== null &&
      age < -CLOCK_TOLERANCE &&
      "It is dated in the future. Check this machine's clock.",
    app !== 'PLAY_RECOGNIZED' && `Google Play does not recognise the app (${app ?? 'no verdict'}).`,
    !device.some((label) => TRUSTED_DEVICE_LABELS.includes(label)) &&
      `The device does not meet device integrity (${listOf(device) || 'no verdict'}).`,
    app === 'UNEVALUATED' && device.length === 0 && 'A token that was decoded before looks so.',
    verdicts.test && expected.noTest && 'These are test verdicts, set in Play Console.',
  ].filter((fault) => fault !== false);
  const detail = faults.join(' ') || 'A fresh token from the genuine app on a sound device.';
  return { name: 'integrity', passed: faults.length === 0, detail };
}

function isBound(verdicts: IntegrityVerdicts, binding: IntegrityExpectations['binding']): boolean {
  if ('requestHash' in binding) return verdicts.requestHash === binding.requestHash;
  // A nonce is base64, and may come back with padding that it was sent without.
  const unpadded = (nonce: string) => nonce.replace(/={1,2}$/, '');
  return verdicts.nonce !== null && unpadded(verdicts.nonce) === unpadded(binding.nonce);
}

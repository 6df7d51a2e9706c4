import type { playintegrity_v1 as Integrity } from 'googleapis/build/src/apis/playintegrity/v1.js';
import type { IntegrityVerdicts } from '../../billing/purchase/integrity.js';
import { PlaybillError } from '../../support/errors.js';
import type { PlayClient } from '../http/client.js';
import { path, type ReadRequest } from '../http/request.js';
import { Fields } from './fields.js';

export function decodeIntegrityRequest(packageName: string, integrityToken: string): ReadRequest {
  return {
    effect: 'none',
    api: 'playintegrity',
    bucket: 'integrity',
    method: 'POST',
    path: path`/v1/${packageName}:decodeIntegrityToken`,
    body: { integrityToken } satisfies Integrity.Schema$DecodeIntegrityTokenRequest,
    packageName,
  };
}

/** Sent once, like a write: Google blanks the verdicts of a token that is decoded again. */
export async function decodeIntegrityToken(
  play: PlayClient,
  packageName: string,
  integrityToken: string,
): Promise<IntegrityVerdicts> {
  const attempt = await play.readOnce(decodeIntegrityRequest(packageName, integrityToken));
  if (!attempt.ok) {
    const spent = 'The integrity token may be used up. Have the app request a new one.';
    throw PlaybillError.from({ ...attempt.problem, ...(attempt.doubtful && { hint: spent }) });
  }
  const reply = new Fields<Integrity.Schema$DecodeIntegrityTokenResponse>(attempt.body);
  const payload = reply.child('tokenPayloadExternal');
  const request = payload.child('requestDetails');
  const app = payload.child('appIntegrity');
  return {
    requestPackageName: request.text('requestPackageName'),
    appPackageName: app.text('packageName'),
    nonce: request.text('nonce'),
    requestHash: request.text('requestHash'),
    requestedAt: request.epochMillis('timestampMillis'),
    app: app.text('appRecognitionVerdict'),
    device: payload.child('deviceIntegrity').texts('deviceRecognitionVerdict'),
    licence: payload.child('accountDetails').text('appLicensingVerdict'),
    test: payload.child('testingDetails').flag('isTestingResponse'),
  };
}

import { existsSync } from 'node:fs';
import { PlaybillError } from '../../support/errors.js';
import { loadKey, type Key } from './key.js';

export interface CredentialSources {
  /** From --key, PLAYBILL_KEY or the profile. */
  key: string | null;
  accessToken: string | null;
  applicationDefault: string | null;
  gcloudFile: string;
  allowMetadataServer: boolean;
  resolvePath: (path: string) => string;
}

/** Whether any source is set, working or not. */
export function hasCredentials(sources: CredentialSources): boolean {
  const { key, accessToken, applicationDefault, allowMetadataServer, gcloudFile } = sources;
  return (
    Boolean(key ?? accessToken ?? applicationDefault) ||
    allowMetadataServer ||
    existsSync(gcloudFile)
  );
}

export type CredentialSource =
  { kind: 'token'; token: string } | { kind: 'key'; key: Key } | { kind: 'metadata-server' };

/** The first source that is set wins. One that is set but broken is an error, not a fall-through. */
export function findCredentials(sources: CredentialSources): CredentialSource {
  const fromKey = (given: string, origin: string): CredentialSource => ({
    kind: 'key',
    key: loadKey(given, origin, sources.resolvePath),
  });
  if (sources.accessToken) return { kind: 'token', token: checkToken(sources.accessToken) };
  if (sources.key !== null) return fromKey(sources.key, '--key, PLAYBILL_KEY or the profile');
  if (sources.applicationDefault) {
    return fromKey(sources.applicationDefault, 'GOOGLE_APPLICATION_CREDENTIALS');
  }
  if (existsSync(sources.gcloudFile)) return fromKey(sources.gcloudFile, 'gcloud');
  if (sources.allowMetadataServer) return { kind: 'metadata-server' };
  throw new PlaybillError('credentials', 'No Google credentials are set.', {
    hint: 'Run `playbill init`, or give a service-account key with --key or PLAYBILL_KEY. On Google Cloud, add --adc. To try playbill without an account, add --sandbox.',
  });
}

function checkToken(given: string): string {
  const token = given.replace(/^Bearer /i, '');
  if (/^[!-~]+$/.test(token)) return token;
  throw new PlaybillError('credentials', 'PLAYBILL_ACCESS_TOKEN holds more than a token.', {
    hint: 'Set it to the bare token, with no spaces or line breaks.',
  });
}

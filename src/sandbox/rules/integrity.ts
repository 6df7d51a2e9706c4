import { SandboxError } from '../errors.js';
import { opaque } from '../ids.js';
import type { World } from '../world.js';

const TRUSTED_DEVICE = ['MEETS_DEVICE_INTEGRITY'];

const VERDICTS = {
  genuine: { app: 'PLAY_RECOGNIZED', device: TRUSTED_DEVICE, licence: 'LICENSED' },
  'modified-app': { app: 'UNRECOGNIZED_VERSION', device: TRUSTED_DEVICE, licence: 'UNEVALUATED' },
  rooted: { app: 'PLAY_RECOGNIZED', device: undefined, licence: 'LICENSED' },
  basic: { app: 'PLAY_RECOGNIZED', device: ['MEETS_BASIC_INTEGRITY'], licence: 'LICENSED' },
  emulator: { app: 'PLAY_RECOGNIZED', device: ['MEETS_VIRTUAL_INTEGRITY'], licence: 'LICENSED' },
  unlicensed: { app: 'PLAY_RECOGNIZED', device: TRUSTED_DEVICE, licence: 'UNLICENSED' },
};

const BLANK = { app: 'UNEVALUATED', device: undefined, licence: 'UNEVALUATED' };

export type IntegrityVerdict = keyof typeof VERDICTS;
export const INTEGRITY_VERDICTS = Object.keys(VERDICTS) as IntegrityVerdict[];

export interface IntegrityOptions {
  /** Default: genuine. */
  verdict?: IntegrityVerdict;
  /** For a classic request. */
  nonce?: string;
  /** For a standard request. */
  requestHash?: string;
  /** The app that asked for the token. Default: the sandbox's. */
  packageName?: string;
}

type StoredToken = IntegrityOptions & { mintedAt: number; decoded?: true };

const tokensOf = ({ store }: World) => store.collection<StoredToken>('integrity-token');

export function mintIntegrityToken(world: World, options: IntegrityOptions = {}): string {
  if (options.nonce !== undefined && options.requestHash !== undefined) {
    throw new SandboxError('bad-input', 'A token has a nonce or a request hash, not both.');
  }
  const token = `Cp${opaque(`integrity:${++world.state.counters.token}`, 84)}`;
  tokensOf(world).put(token, { ...options, mintedAt: world.now });
  return token;
}

/** Google's `TokenPayloadExternal`. Only the first decode of a token has verdicts. */
export function decodeIntegrityToken(world: World, token: string): object | undefined {
  const minted = tokensOf(world).get(token);
  if (!minted) return undefined;
  tokensOf(world).put(token, { ...minted, decoded: true });
  const { verdict = 'genuine', packageName = world.app.packageName, nonce, requestHash } = minted;
  const { app, device, licence } = minted.decoded ? BLANK : VERDICTS[verdict];
  const build = { packageName, certificateSha256Digest: [opaque(app, 43)], versionCode: '42' };
  return {
    requestDetails: {
      requestPackageName: packageName,
      timestampMillis: String(minted.mintedAt),
      nonce,
      requestHash,
    },
    appIntegrity: { appRecognitionVerdict: app, ...(minted.decoded ? {} : build) },
    deviceIntegrity: { deviceRecognitionVerdict: device },
    accountDetails: { appLicensingVerdict: licence },
  };
}

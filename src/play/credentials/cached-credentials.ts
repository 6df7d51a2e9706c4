import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Clock } from '../../support/clock.js';
import { isObject, parseJson } from '../../support/json.js';
import { writePrivateFile } from '../../support/private-files.js';
import { MINUTE } from '../../support/time/time.js';
import type { Api } from '../http/request.js';
import type { Transport } from '../http/transport.js';
import type { Authorization, Credentials } from './credentials.js';
import type { Key } from './key.js';
import type { AccessToken, SignInOptions } from './token-exchange.js';

const RENEW_BEFORE_EXPIRY = 5 * MINUTE;

/** Trades a key for access tokens, and keeps each until it nears expiry, between runs too. */
export class CachedCredentials implements Credentials {
  private readonly tokens = new Map<Api, AccessToken>();
  private readonly exchanges = new Map<Api, Promise<AccessToken>>();

  /** `key` is `null` for the metadata server; `folder` is `null` to keep nothing on disk. */
  constructor(
    private readonly key: Key | null,
    private readonly folder: string | null,
    private readonly transport: Transport,
    private readonly clock: Clock,
    private readonly signInOptions: SignInOptions = {},
  ) {}

  async authorize(api: Api): Promise<Authorization> {
    let token = this.tokens.get(api) ?? this.readCached(api);
    if (!token || token.expiresAt - RENEW_BEFORE_EXPIRY < this.clock.now()) {
      token = await this.exchange(api);
    }
    this.tokens.set(api, token);
    return {
      account: this.key?.account ?? null,
      headers: { authorization: `Bearer ${token.value}` },
    };
  }

  forget(api: Api): boolean {
    this.tokens.delete(api);
    const file = this.fileFor(api);
    if (file) bestEffort(() => rmSync(file, { force: true }));
    return true;
  }

  /** Requests that find no token at the same moment share one exchange. */
  private exchange(api: Api): Promise<AccessToken> {
    const running =
      this.exchanges.get(api) ?? this.fetchToken(api).finally(() => this.exchanges.delete(api));
    this.exchanges.set(api, running);
    return running;
  }

  private async fetchToken(api: Api): Promise<AccessToken> {
    const { exchangeForToken } = await import('./token-exchange.js');
    const token = await exchangeForToken(
      this.key,
      api,
      this.transport,
      this.clock,
      this.signInOptions,
    );
    const file = this.fileFor(api);
    if (file) bestEffort(() => writePrivateFile(file, JSON.stringify(token)));
    return token;
  }

  private readCached(api: Api): AccessToken | null {
    const file = this.fileFor(api);
    const stored = file && bestEffort(() => parseJson(readFileSync(file, 'utf8')));
    if (!isObject(stored)) return null;
    const { value, expiresAt } = stored;
    const usable = typeof value === 'string' && /^[!-~]+$/.test(value);
    return usable && typeof expiresAt === 'number' ? { value, expiresAt } : null;
  }

  // Federated and metadata identities can change while their description stays the same.
  private fileFor(api: Api): string | null {
    if (!this.key || !this.folder) return null;
    const { type, source_credentials: source } = this.key.content;
    if ((isObject(source) ? source.type : type) === 'external_account') return null;
    const digest = createHash('sha256').update(JSON.stringify([api, this.key.content]));
    return join(this.folder, `${digest.digest('hex').slice(0, 32)}.json`);
  }
}

/** The cache only saves time: a missing file or a read-only disk must not stop a command. */
function bestEffort<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

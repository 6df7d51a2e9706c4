import { join } from 'node:path';
import { mayExist } from '../../ledger/engine/location.js';
import type { Ledger } from '../../ledger/ledger.js';
import { fixedToken, type Credentials } from '../../play/credentials/credentials.js';
import type { CredentialSources } from '../../play/credentials/find-credentials.js';
import { PlayClient, type Connection } from '../../play/http/client.js';
import { Throttle } from '../../play/http/throttle.js';
import { Transport, type HttpFailure, type HttpReply } from '../../play/http/transport.js';
import { lazy } from '../../support/lazy.js';
import { abbreviate } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import type { Context } from '../core/context.js';
import { emptySince } from './ledger-location.js';
import type { Settings } from './settings.js';

export interface SessionOptions {
  /** Keep no access token on disk, and use none that is there. */
  freshTokens?: boolean;
}

/** Wires settings to Google, the sandbox or another URL, and to the ledger. */
export async function openSession(
  context: Context,
  settings: Settings,
  options: SessionOptions = {},
): Promise<Session> {
  const { host, clock } = context;
  const { target } = settings;
  const sandbox = target.kind === 'sandbox' ? await serveInProcess(context, settings) : null;
  const standIn = target.kind === 'url' ? target.url : sandbox?.url;
  const transport = new Transport(host.env, settings.timeoutMs);
  context.onClose(() => transport.close());
  const connection: Connection = {
    rootUrl: (api) => standIn ?? `https://${api}.googleapis.com`,
    credentials: standIn
      ? fixedToken('playbill-rehearsal')
      : credentialsOnDemand(context, settings, transport, options),
    transport,
    throttle: new Throttle(clock, settings.ratePerMinute),
    clock,
    observe: observer(context, standIn !== undefined),
  };
  const ledger = lazy(() => openLedger(context, settings.ledger, scopeOf(settings)));
  return {
    play: new PlayClient(connection, { signal: host.signal }),
    packageName: settings.packageName,
    fallbackPackage: sandbox?.packageName ?? null,
    operator: settings.operator,
    clock,
    now: () => context.now(),
    signal: host.signal,
    writesInFlight: host.writesInFlight ?? new Set(),
    async judgeOf(action) {
      const { loadAction } = await import('../../actions/registry.js');
      return (await loadAction(action))?.judge ?? null;
    },
    ledger,
    isLedgerEmptied: () => emptySince(settings.ledger) !== null,
    existingLedger: async () => (mayExist(settings.ledger) ? ledger() : null),
  };
}

export function scopeOf({ target }: Settings): string {
  return target.kind === 'url' ? target.url : target.kind;
}

export async function openLedger(
  context: Context,
  location: string,
  scope: string,
): Promise<Ledger> {
  const { Ledger } = await import('../../ledger/ledger.js');
  const ledger = await Ledger.open(location, scope, context.clock, ({ message, fix }) =>
    context.output.warn(`${message} ${fix}`),
  );
  context.onClose(() => ledger.close());
  return ledger;
}

export function credentialSources(context: Context, settings: Settings): CredentialSources {
  return {
    key: settings.key,
    accessToken: settings.accessToken,
    applicationDefault: context.host.env.GOOGLE_APPLICATION_CREDENTIALS || null,
    gcloudFile: context.paths.gcloudCredentials,
    allowMetadataServer: settings.allowMetadataServer,
    resolvePath: (path) => context.resolvePath(path),
  };
}

async function serveInProcess(context: Context, { packageName }: Settings) {
  const { serveSandbox, OTHER_PACKAGE } = await import('../../sandbox/index.js');
  const { checkServed } = await import('./open-sandbox.js');
  const sandbox = await context.sandbox();
  if (packageName !== OTHER_PACKAGE) checkServed(sandbox, packageName);
  const server = await serveSandbox(sandbox, {});
  context.onClose(() => server.close());
  return { url: server.url, packageName: sandbox.app().packageName };
}

/** A command that never calls Google, such as `ledger list`, needs no credentials. */
function credentialsOnDemand(
  context: Context,
  settings: Settings,
  transport: Transport,
  { freshTokens }: SessionOptions,
): Credentials {
  let loaded: Credentials | undefined;
  let quotaProject = quotaProjectFrom(context.host.env.GOOGLE_CLOUD_QUOTA_PROJECT);
  const load = lazy(async () => {
    const { findCredentials } = await import('../../play/credentials/find-credentials.js');
    const source = findCredentials(credentialSources(context, settings));
    if (source.kind === 'token') return (loaded = fixedToken(source.token));
    const { CachedCredentials } = await import('../../play/credentials/cached-credentials.js');
    const folder = freshTokens ? null : join(context.paths.cache, 'tokens');
    const signInOptions = { signal: context.host.signal, observe: observer(context, false) };
    const key = source.kind === 'key' ? source.key : null;
    quotaProject ??= quotaProjectFrom(key?.content.quota_project_id);
    return (loaded = new CachedCredentials(key, folder, transport, context.clock, signInOptions));
  });
  return {
    async authorize(api) {
      const { headers, account } = await (await load()).authorize(api);
      const project = quotaProject && { 'x-goog-user-project': quotaProject };
      return { headers: { ...headers, ...project }, account };
    },
    forget: (api) => loaded?.forget(api) ?? false,
  };
}

/** The Cloud project that a personal sign-in's requests are counted against. */
function quotaProjectFrom(named: unknown): string | null {
  const project = typeof named === 'string' ? named.trim() : '';
  return /^[\w.:-]+$/.test(project) ? project : null;
}

function observer(context: Context, isStandIn: boolean) {
  const { output, clock, flags } = context;
  return (
    { method, path }: { method: string; path: string },
    result: HttpReply | HttpFailure,
    milliseconds: number,
  ) => {
    const sandboxTime = 'headers' in result ? Number(result.headers['playbill-sandbox-time']) : NaN;
    if (isStandIn && sandboxTime > 0) {
      output.markAsSandbox();
      context.clockOffset = sandboxTime - clock.now();
    }
    if (!flags.verbose) return;
    const masked = path.replace(/(?<=\/tokens\/)[^/:?]+/, abbreviate);
    const ending = 'failure' in result ? result.failure : String(result.status);
    const line = `> ${method} ${masked.slice(0, 300)} → ${ending} (${Math.round(milliseconds)} ms)`;
    output.show(line, (text, { color }) => color.dim(text));
  };
}

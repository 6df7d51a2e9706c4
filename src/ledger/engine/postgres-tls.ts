import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { messageOf, systemCodeOf } from '../../support/errors.js';
import { listOf } from '../../support/words.js';
import { DatabaseFailure } from './engine.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
type Mode = (typeof MODES)[number];

/** The driver's own `ssl` parameter and `no-verify` mode, which URLs in use may have. */
const DRIVER_MODES: Partial<Record<string, Mode>> = {
  true: 'verify-full',
  1: 'verify-full',
  false: 'disable',
  0: 'disable',
  'no-verify': 'require',
};
const TLS_PARAMETER = /^(ssl(mode|rootcert|cert|key|password)?|uselibpqcompat)=/;
/** The driver ignores what it does not know, so `sslMode=verify-full` would check nothing. */
const MISSPELT = /^(ssl|tls)[-_]?(mod|root|ca$)/i;

interface TlsPlan {
  mode: Mode;
  /** The file of authorities that the server's certificate is checked against, if there is one. */
  rootFile: string | null;
  /** The ways to connect, in the order to try them. */
  configs: pg.PoolConfig[];
}

/** `sslmode` and its companions mean what they do to psql. */
export function tlsPlan(url: string): TlsPlan {
  const [, address = url, query = ''] = /^([^?]*)\?(.*)$/s.exec(url) ?? [];
  const given = new URLSearchParams(query);
  // The driver would let these override `ssl`, and gives them other meanings.
  const others = query.split('&').filter((pair) => pair && !TLS_PARAMETER.test(pair));
  if (others.some((pair) => MISSPELT.test(pair.replace(/=.*/s, '')))) {
    const fix = 'Spell them sslmode and sslrootcert, in lower case.';
    throw new DatabaseFailure('its URL has a TLS parameter that is not known', null, fix);
  }
  const connectionString = others.length > 0 ? `${address}?${others.join('&')}` : address;
  const setting = (name: string) =>
    // eslint-disable-next-line no-restricted-globals -- The driver takes PGPASSWORD from there too.
    given.get(name) || process.env[`PG${name.toUpperCase()}`] || null;

  const root = setting('sslrootcert');
  const fallback = root === 'system' ? 'verify-full' : 'prefer';
  const mode = parseMode(given.get('sslmode') || given.get('ssl') || setting('sslmode'), fallback);
  const { host } = new pg.Client({ connectionString, ssl: true });
  const plain = { connectionString, ssl: false };
  if (mode === 'disable' || host.startsWith('/')) return { mode, rootFile: null, configs: [plain] };

  const isOptional = mode === 'allow' || mode === 'prefer';
  const rootFile = root === 'system' ? null : (root ?? (isOptional ? null : usual('root.crt')));
  const ca = read('sslrootcert', rootFile);
  const cert = read('sslcert', setting('sslcert') ?? usual('postgresql.crt'));
  const ssl: ConnectionOptions = {
    host,
    ca,
    cert,
    key: cert && read('sslkey', setting('sslkey') ?? usual('postgresql.key')),
    passphrase: given.get('sslpassword') ?? undefined,
    rejectUnauthorized: mode.startsWith('verify') || root !== null || ca !== undefined,
    // A public authority signs for anyone, so with those the name is always checked.
    ...(ca && mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  const enableChannelBinding = (given.get('channel_binding') ?? 'disable') !== 'disable';
  const secure = { connectionString, ssl, enableChannelBinding };
  const configs = mode === 'allow' ? [plain, secure] : isOptional ? [secure, plain] : [secure];
  return { mode, rootFile, configs };
}

export function meansNoTls(error: unknown): boolean {
  return messageOf(error).includes('does not support SSL');
}

/** `null` if TLS is not why the connection failed. */
export function tlsFix(error: unknown, { mode, rootFile }: TlsPlan): string | null {
  const code = systemCodeOf(error) ?? '';
  if (meansNoTls(error)) return `sslmode=${mode} needs TLS. Turn it on at the server.`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return 'Use the host name that is in the certificate, or sslmode=verify-ca with sslrootcert.';
  }
  if (/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/.test(code)) {
    return "Renew the server's certificate, or correct this machine's clock.";
  }
  if (code.startsWith('ERR_OSSL') || /client cert|certificate auth/.test(messageOf(error))) {
    return 'Give your certificate and its key as PEM files in sslcert and sslkey, and any passphrase in sslpassword.';
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    if (rootFile)
      return `${rootFile} must hold the authority that signed the server's certificate.`;
    return "Add sslrootcert=FILE to the URL, with the certificate of the authority that signed the server's.";
  }
  const needsTls = mode === 'disable' && /no encryption|SSL (off|required)/.test(messageOf(error));
  return needsTls ? 'The server may admit only TLS. Leave out sslmode=disable.' : null;
}

function parseMode(text: string | null, fallback: Mode): Mode {
  const mode = text ? (MODES.find((name) => name === text) ?? DRIVER_MODES[text]) : fallback;
  if (typeof mode === 'string') return mode;
  throw new DatabaseFailure('its sslmode is not known', null, `Use ${listOf([...MODES], 'or')}.`);
}

/** A file that psql uses without being told, if it is there. */
function usual(name: string): string | null {
  const file = join(homedir(), '.postgresql', name);
  return existsSync(file) ? file : null;
}

function read(parameter: string, file: string | null): string | undefined {
  try {
    return file === null ? undefined : readFileSync(file, 'utf8');
  } catch (error) {
    const code = systemCodeOf(error);
    const message = `the file that ${parameter} names ${code === 'ENOENT' ? 'does not exist' : 'cannot be read'}`;
    throw new DatabaseFailure(message, code, 'Check its path and its permissions.');
  }
}

import type { Json } from '../../support/json.js';

export type Api = 'androidpublisher' | 'pubsub' | 'playintegrity';

/** Google counts each of these against a quota of its own. */
export type Bucket =
  | 'subscriptions'
  // Of the calls in use, only revoke. Acknowledge, cancel and defer count with the reads.
  | 'subscription-updates'
  | 'products'
  | 'orders'
  | 'voided'
  | 'external-reads'
  | 'external-writes'
  | 'catalog'
  | 'pubsub'
  | 'integrity';

interface Request {
  api: Api;
  bucket: Bucket;
  method: 'GET' | 'POST';
  /** From the API's root, with its query. */
  path: string;
  body: Json;
  /** For error messages. */
  packageName: string | null;
  /** A list may be answered 204, for no items. A single record may not. */
  isList?: boolean;
}

/** It changes no purchase: a GET, or one of the few POSTs that say so where they are built. */
export interface ReadRequest extends Request {
  effect: 'none';
}

/** It changes something at Google, and only a claim in the ledger can send it. */
export interface WriteRequest extends Request {
  effect: 'write';
}

export type PlayRequest = ReadRequest | WriteRequest;

export type Query = Record<string, string | number | boolean | readonly string[] | undefined>;

/** A template tag that keeps every value inside its one path segment. */
export function path(fixed: TemplateStringsArray, ...values: string[]): string {
  const segments = values.map((value) =>
    // A lone surrogate cannot be encoded, and "." or ".." would climb the path.
    encodeURIComponent(Buffer.from(value).toString()).replace(/^\.\.?$/, '%2E%2E%2E'),
  );
  return String.raw(fixed, ...segments);
}

/** A read from the Play Developer API. `resource` follows `/applications/{packageName}`. */
export function readRequest(
  bucket: Bucket,
  packageName: string,
  resource: string,
  { query = {}, isList = false }: { query?: Query; isList?: boolean } = {},
): ReadRequest {
  const search = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values ?? []].flat()) search.append(name, String(value));
  }
  const root = path`/androidpublisher/v3/applications/${packageName}`;
  const text = search.toString();
  return {
    effect: 'none',
    api: 'androidpublisher',
    bucket,
    method: 'GET',
    path: `${root}${resource}${text && `?${text}`}`,
    body: null,
    packageName,
    isList,
  };
}

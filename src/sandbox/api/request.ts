export interface SandboxRequest {
  method: string;
  /** The path and query. */
  url: string;
  /** With lower-case names. */
  headers?: Record<string, string | string[] | undefined>;
  body?: string;
}

/** A request as its sender meant it, whichever of Google's spellings it used. */
export interface PlainRequest {
  method: string;
  path: string;
  /** With its `?`, if there is one. It holds no credential, so it can be logged. */
  search: string;
  token: string | undefined;
  body: string | undefined;
  host: string;
}

const TOKEN_IN_QUERY = /^(?:access|oauth)_token=(.*)/;

export function plainRequest({ method, url, headers = {}, body }: SandboxRequest): PlainRequest {
  const header = (name: string) => headers[name]?.toString();
  const [path = '', ...rest] = url.split('?');
  const meant = (method === 'POST' && header('x-http-method-override')?.toUpperCase()) || method;
  // A GET too long for a URL arrives as a POST, with its query as the body.
  const isLongGet = meant === 'GET' && method === 'POST';
  const pairs = [rest.join('?'), isLongGet ? (body ?? '') : ''].flatMap((query) =>
    query.split('&'),
  );
  const kept = pairs.filter((pair) => pair && !TOKEN_IN_QUERY.test(pair));
  const inQuery = pairs.map((pair) => TOKEN_IN_QUERY.exec(pair)?.[1]).find(Boolean);
  return {
    method: meant,
    path,
    search: kept.length > 0 ? `?${kept.join('&')}` : '',
    token: /^Bearer +(\S+)/i.exec(header('authorization') ?? '')?.[1] ?? inQuery,
    body: isLongGet ? undefined : body,
    host: header('host') ?? 'localhost',
  };
}

import type { Json } from '../../support/json.js';
import { lazy } from '../../support/lazy.js';
import type { Bucket, WriteRequest } from '../http/request.js';
import type { Google } from './google-types.js';

/** What the generated client hands to its `auth` object, which normally signs and sends it. */
interface BuiltCall {
  url: string;
  method: WriteRequest['method'];
  params?: object;
  paramsSerializer?(params: object): string;
  data?: Json;
}

// Loaded only for a write, because loading it takes longer than a whole look-up.
const generatedClient = lazy(async () => {
  const { androidpublisher_v3 } = await import('googleapis/build/src/apis/androidpublisher/v3.js');
  const auth = { request: (call: BuiltCall) => Promise.resolve({ data: call }) };
  return new androidpublisher_v3.Androidpublisher({ auth: auth as never });
});

/**
 * Has Google's generated client build a write, and takes the request from it unsent. playbill's
 * own transport sends it, because only that can say whether a failed request ever left.
 */
export async function buildWrite(
  bucket: Bucket,
  packageName: string,
  call: (client: Google.Androidpublisher) => Promise<{ data: unknown }>,
): Promise<WriteRequest> {
  const built = (await call(await generatedClient())).data as BuiltCall;
  const query = built.params && built.paramsSerializer?.(built.params);
  return {
    effect: 'write',
    api: 'androidpublisher',
    bucket,
    method: built.method,
    path: pathOf(built.url) + (query ? `?${query}` : ''),
    body: built.data ?? null,
    packageName,
  };
}

/** Spelled as the `path` tag spells it, which is how ledgers have always recorded it. */
function pathOf(url: string): string {
  return url
    .replace(/^https:\/\/[^/]+/, '')
    .replace(/%(21|27|28|29|2A)/g, (escape) => decodeURIComponent(escape))
    .replace(/(?<=\/)\.\.?(?=[/:]|$)/g, '%2E%2E%2E');
}

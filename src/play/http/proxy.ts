import { badInput } from '../../support/errors.js';

/** The proxy for an https URL under HTTPS_PROXY and NO_PROXY, or `null` to go direct. */
export function getProxyForUrl(
  url: URL,
  env: Readonly<Record<string, string | undefined>>,
): string | null {
  const proxy = env.HTTPS_PROXY?.trim() || env.https_proxy?.trim();
  if (!proxy || url.protocol !== 'https:') return null;
  const exempt = (env.NO_PROXY || env.no_proxy || '')
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const domain = entry.replace(/^\*?\./, '').replace(/:\d+$/, '');
      return entry === '*' || (domain !== '' && `.${url.hostname}`.endsWith(`.${domain}`));
    });
  if (exempt) return null;
  if (!proxy.includes('://')) return `http://${proxy}`;
  if (/^https?:/i.test(proxy)) return proxy;
  throw badInput(
    'HTTPS_PROXY is not an http or https proxy.',
    'SOCKS is not supported. It looks like http://proxy.example:3128.',
  );
}

/** The proxy for an https URL under HTTPS_PROXY and NO_PROXY, or `null` to go direct. */
export function getProxyForUrl(
  url: URL,
  env: Readonly<Record<string, string | undefined>>,
): string | null {
  const proxy = env.HTTPS_PROXY || env.https_proxy;
  if (!proxy || url.protocol !== 'https:') return null;
  const exempt = (env.NO_PROXY || env.no_proxy || '')
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const domain = entry.replace(/^\*?\./, '').replace(/:\d+$/, '');
      return entry === '*' || (domain !== '' && `.${url.hostname}`.endsWith(`.${domain}`));
    });
  if (exempt) return null;
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

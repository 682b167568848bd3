/** Whether an address is a URL, as opposed to a name for service discovery. */
export const isUrl = (address: string): boolean => address.includes('://');

/** Where an address leads without service discovery: a name is a host that serves `/graphql`. */
export function defaultUrlOf(address: string): URL | undefined {
  const path = address.includes('/') ? '' : '/graphql';
  const url = URL.parse(isUrl(address) ? address : `http://${address}${path}`);
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

/** Each pattern is a host or `*.` and a domain, with a port if only that one is allowed. */
export function isAllowedAddress(address: string, patterns: readonly string[]): boolean {
  const url = defaultUrlOf(address);
  if (!url) return false;
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const names = [url.hostname, `${url.hostname}:${port}`];
  return patterns
    .map((pattern) => pattern.toLowerCase())
    .some((pattern) =>
      names.some((name) =>
        pattern.startsWith('*.') ? name.endsWith(pattern.slice(1)) : name === pattern,
      ),
    );
}

export const MASK = '***';

const SECRET_PARAMETER =
  /([?&,;][\w-]{0,40}(?:pass|pwd|secret|token|key|auth|sig|code)[\w-]{0,40}=)[^&,;]*/gi;

/** Hides the credentials in a URL or connection string, whether or not it is well formed. */
export function maskUrl(url: string): string {
  return maskUserInfo(url.replace(SECRET_PARAMETER, `$1${MASK}`));
}

function maskUserInfo(url: string): string {
  // The last `@`, since people leave `@`, `/` and `#` in passwords unescaped.
  const end = url.lastIndexOf('@');
  if (end < 0) return url;
  const scheme = /^[a-z][\w+.-]*:\/\//i.exec(url)?.[0] ?? '';
  const userInfo = url.slice(scheme.length, end);
  if (!scheme && !userInfo.includes(':')) return url;
  return scheme + userInfo.slice(0, userInfo.indexOf(':') + 1) + MASK + url.slice(end);
}

import type { IncomingHttpHeaders } from 'node:http';

const BEARER = /^bearer(?: +|$)/i;

/** The bearer token, else the cookie's. A WebSocket's `authorization` parameter is a header by now. */
export function findToken(
  { authorization = '', cookie }: IncomingHttpHeaders,
  cookieName: string | undefined,
): string | undefined {
  const scheme = BEARER.exec(authorization);
  if (scheme) return authorization.slice(scheme[0].length);
  if (cookie === undefined || cookieName === undefined) return undefined;
  const pair = cookie.split(';').find((part) => part.trimStart().startsWith(`${cookieName}=`));
  const value = pair?.trim().slice(cookieName.length + 1);
  // Signing out often leaves the cookie there, but empty.
  return value?.replace(/^"(.*)"$/, '$1') || undefined;
}

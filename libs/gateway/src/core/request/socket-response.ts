const SETTERS = [
  'header',
  'setHeader',
  'set',
  'append',
  'removeHeader',
  'cookie',
  'setCookie',
  'clearCookie',
];

/**
 * The `res` of an operation on a WebSocket. Guards such as Nest's throttler set headers without
 * asking how the operation came, and a socket has sent its own long ago, so these go nowhere.
 */
export function socketResponse(): object {
  const response: Record<string, unknown> = { headersSent: true, getHeader: () => undefined };
  for (const name of SETTERS) response[name] = () => response;
  return response;
}

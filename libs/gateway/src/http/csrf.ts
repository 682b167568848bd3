import type { IncomingHttpHeaders } from 'node:http';
import { RequestError } from '../core/index.js';
import type { Exchange } from './exchange.js';

// A POST of JSON always has a preflight request, and GET runs no mutation. That leaves two ways
// for another site's page to change something with a user's cookies.

const PREFLIGHT_HEADERS = [
  'graphql-require-preflight',
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'graphql-preflight',
];

/** Any page can post a multipart form, but not with a header of its choosing. */
export function assertPreflighted(headers: IncomingHttpHeaders): void {
  if (PREFLIGHT_HEADERS.some((name) => headers[name])) return;
  throw forgeable('A multipart request needs the header "GraphQL-Require-Preflight: true".');
}

/** Browsers do not apply CORS to WebSockets, so we do: the app's own or the gateway's. */
export function assertTrustedSocket(exchange: Exchange): void {
  const { origin, cookie, authorization } = exchange.rawRequest.headers;
  if (origin === undefined || isOwnOrigin(origin, exchange.rawRequest.headers)) return;
  const allowed = exchange.getHeader('access-control-allow-origin');
  const allowsCredentials = exchange.getHeader('access-control-allow-credentials') === 'true';
  const hasCredentials = cookie !== undefined || authorization !== undefined;
  if (allowed === origin && allowsCredentials) return;
  if ((allowed === origin || allowed === '*') && !hasCredentials) return;
  throw forgeable(
    'A WebSocket from another origin needs that origin in Http.Cors.Origins, and ' +
      'Http.Cors.Credentials to bring cookies.',
  );
}

/** A page cannot set X-Forwarded-Host on a WebSocket, so it can come from a proxy alone. */
function isOwnOrigin(origin: string, headers: IncomingHttpHeaders): boolean {
  if (!URL.canParse(origin)) return false;
  const { host } = new URL(origin);
  return host === headers.host || host === headers['x-forwarded-host'];
}

function forgeable(message: string): RequestError {
  return new RequestError(403, 'CSRF_PREVENTED', message);
}

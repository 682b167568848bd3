import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../pipeline/index.js';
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
  const { origin, host, cookie, authorization } = exchange.rawRequest.headers;
  if (origin === undefined || (cookie === undefined && authorization === undefined)) return;
  if (URL.canParse(origin) && new URL(origin).host === host) return;
  if (exchange.getHeader('access-control-allow-origin') === origin) return;
  throw forgeable('A WebSocket with cookies must come from an origin in Http.Cors.Origins.');
}

function forgeable(message: string): Refusal {
  return new Refusal(403, 'CSRF_PREVENTED', message);
}

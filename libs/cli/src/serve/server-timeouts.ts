import type { Server } from 'node:http';
import type { GatewaySettingsHost } from '../../../gateway/src/index.js';

const HEADERS_TIMEOUT_MS = 60_000;
/** Above the 60 s of common load balancers, which must be the ones to close an idle connection. */
const KEEP_ALIVE_MS = 72_000;
/** Node looks for late requests only every 30 s unless told otherwise. */
const CHECK_INTERVAL_MS = 1_000;

/** Call it before the server listens. Fastify has no request timeout of its own. */
export function applyTimeouts(server: Server, settings: GatewaySettingsHost): void {
  const apply = (): void => {
    server.requestTimeout = settings.current.http.requestTimeout;
    server.headersTimeout = Math.min(server.requestTimeout, HEADERS_TIMEOUT_MS);
  };
  apply();
  settings.changes$.subscribe(apply);
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  Object.assign(server, { connectionsCheckingInterval: CHECK_INTERVAL_MS });
}

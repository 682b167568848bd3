import type { CorsSettings } from '../../../config/src/index.js';
import type { ResponseHeaders } from '../pipeline/index.js';
import type { Exchange } from './exchange.js';

/** The `Http.Cors` settings. Written here, as the platforms' own CORS is fixed at start. */
export function applyCors(exchange: Exchange, cors: CorsSettings): void {
  const { method, headers } = exchange.rawRequest;
  const anyOrigin = cors.origins.includes('*');
  const added: ResponseHeaders = anyOrigin ? {} : { vary: 'Origin' };
  const allowed = anyOrigin
    ? '*'
    : cors.origins.some((origin) => origin.toLowerCase() === headers.origin) && headers.origin;
  if (allowed) {
    added['access-control-allow-origin'] = allowed;
    if (cors.credentials) added['access-control-allow-credentials'] = 'true';
    if (method === 'OPTIONS') {
      const asked = headers['access-control-request-headers'];
      added['access-control-allow-methods'] = 'GET, POST';
      added['access-control-allow-headers'] = cors.allowedHeaders?.join(', ') ?? asked ?? '';
      added['access-control-max-age'] = String(Math.floor(cors.maxAge / 1000));
      added.vary = 'Origin, Access-Control-Request-Headers';
    } else if (cors.exposedHeaders.length > 0) {
      added['access-control-expose-headers'] = cors.exposedHeaders.join(', ');
    }
  }
  exchange.addHeaders(added);
}

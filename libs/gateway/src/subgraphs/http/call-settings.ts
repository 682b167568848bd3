import {
  tlsOptions,
  type CircuitBreakerSettings,
  type GatewaySettings,
  type TlsOptions,
} from '../../../../config/src/index.js';
import { RequestHeaders } from './request-headers.js';

/** How one subgraph is called: its own settings over the defaults. */
export interface CallSettings {
  readonly timeout: number;
  readonly maxReplyBytes: number;
  readonly headers: RequestHeaders;
  readonly tls: TlsOptions | undefined;
  readonly circuitBreaker: CircuitBreakerSettings;
  readonly subscriptionProtocol: 'ws' | 'sse';
  readonly subscriptionUrl: string | undefined;
}

export function callSettings(
  settings: GatewaySettings,
  subgraph: string,
  url?: string,
): CallSettings {
  const { subgraphCalls: defaults, remoteSchemas } = settings;
  const own = Object.hasOwn(remoteSchemas, subgraph) ? remoteSchemas[subgraph] : undefined;
  const tls = own?.tls ?? defaults.tls;
  const fixedHeaders = [basicAuthorization(url), defaults.headers, own?.headers ?? {}];
  return {
    timeout: own?.timeout ?? defaults.timeout,
    maxReplyBytes: settings.limits.maxReplyBytes,
    headers: new RequestHeaders(
      fixedHeaders.flatMap((headers) => Object.entries(headers)),
      own?.forwardHeaders ?? settings.headers.forward,
    ),
    tls: tls && tlsOptions(tls),
    circuitBreaker: defaults.circuitBreaker,
    subscriptionProtocol: own?.subscriptionProtocol ?? defaults.subscriptionProtocol,
    subscriptionUrl: own?.subscriptionUrl ?? url,
  };
}

function basicAuthorization(url: string | undefined): Record<string, string> {
  if (url === undefined) return {};
  const { username, password } = new URL(url);
  if (!username && !password) return {};
  const credentials = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
  return { authorization: `Basic ${Buffer.from(credentials).toString('base64')}` };
}

import {
  tlsOptions,
  type CircuitBreakerSettings,
  type GatewaySettings,
  type RemoteSchemaSettings,
  type RetrySettings,
  type TlsOptions,
} from '../../../../config/src/index.js';
import { basicCredentials } from './basic-credentials.js';
import { RequestHeaders } from './request-headers.js';

/** How one subgraph is called: its own settings over the defaults. */
export interface CallSettings {
  readonly timeout: number;
  readonly maxReplyBytes: number;
  readonly headers: RequestHeaders;
  readonly tls: TlsOptions | undefined;
  readonly proxy: URL | undefined;
  readonly maxConnectionAge: number;
  readonly retry: RetrySettings;
  readonly circuitBreaker: CircuitBreakerSettings;
  readonly subscriptionProtocol: 'ws' | 'legacy-ws' | 'sse';
  readonly subscriptionUrl: string | undefined;
}

export function callSettings(
  settings: GatewaySettings,
  subgraph: string,
  url?: string,
): CallSettings {
  const defaults = settings.subgraphCalls;
  const own = entryOf(settings, subgraph);
  const tls = own?.tls ?? defaults.tls;
  const proxy = own?.noProxy ? undefined : (own?.proxy ?? defaults.proxy);
  const fixedHeaders = [basicAuthorization(url), defaults.headers, own?.headers ?? {}];
  return {
    timeout: own?.timeout ?? defaults.timeout,
    maxReplyBytes: settings.limits.maxReplyBytes,
    headers: new RequestHeaders(
      fixedHeaders.flatMap((headers) => Object.entries(headers)),
      own?.forwardHeaders ?? settings.headers.forward,
    ),
    tls: tls && tlsOptions(tls),
    proxy: proxy === undefined ? undefined : new URL(proxy),
    maxConnectionAge: defaults.maxConnectionAge,
    retry: own?.retry ?? defaults.retry,
    circuitBreaker: defaults.circuitBreaker,
    subscriptionProtocol: own?.subscriptionProtocol ?? defaults.subscriptionProtocol,
    subscriptionUrl: own?.subscriptionUrl ?? url,
  };
}

export function maxConcurrentOf(settings: GatewaySettings, subgraph: string): number | undefined {
  return entryOf(settings, subgraph)?.maxConcurrent ?? settings.subgraphCalls.maxConcurrent;
}

function entryOf(
  { remoteSchemas }: GatewaySettings,
  subgraph: string,
): RemoteSchemaSettings | undefined {
  return Object.hasOwn(remoteSchemas, subgraph) ? remoteSchemas[subgraph] : undefined;
}

function basicAuthorization(url: string | undefined): Record<string, string> {
  const authorization = url === undefined ? undefined : basicCredentials(new URL(url));
  return authorization ? { authorization } : {};
}

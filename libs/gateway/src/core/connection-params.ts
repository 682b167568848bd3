import type { IncomingHttpHeaders } from 'node:http';
import type { SubscriptionsSettings } from '../../../config/src/index.js';
import type { SubgraphCall } from './gateway-plugin.js';
import { isJsonObject } from './json-values.js';
import type { GatewayRequest } from './request/gateway-request.js';

type ConnectionParams = Readonly<Record<string, unknown>>;

const HEADER_VALUE = /^[\t\x20-\x7e]+$/;

/**
 * Lets the listed parameters stand for headers. Only those, and never in place of a real header:
 * a proxy in front may vouch for some headers, and it does not see parameters.
 */
export function addHeaderParams(
  headers: IncomingHttpHeaders,
  params: ConnectionParams,
  settings: SubscriptionsSettings,
): void {
  for (const name of settings.headerParams.map((header) => header.toLowerCase())) {
    const value = findParam(params, name);
    if (typeof value === 'string' && HEADER_VALUE.test(value)) headers[name] ??= value;
  }
}

/** The client's parameters, and the listed headers too for a subgraph that reads only these. */
export function upstreamParams(
  { origin, subgraphHeaders }: GatewayRequest,
  headers: SubgraphCall['headers'],
  settings: SubscriptionsSettings,
): ConnectionParams {
  const sent = settings.forwardConnectionParams ? origin.connectionParams : undefined;
  // Subgraphs often read parameters as headers, so a client may send none that the gateway sets.
  const reserved = Object.keys(subgraphHeaders ?? {});
  const params = without(reserved, sent ?? {});
  if (isJsonObject(params.headers)) params.headers = without(reserved, params.headers);
  for (const name of settings.headerParams.map((header) => header.toLowerCase())) {
    if (Object.hasOwn(headers, name) && findParam(params, name) === undefined) {
      params[name] = headers[name];
    }
  }
  return params;
}

function without(names: readonly string[], params: ConnectionParams): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(params).filter(([key]) => !names.includes(key.toLowerCase())),
  );
}

/** Clients put a header at the top or under `headers`, in any letter case. */
function findParam(params: ConnectionParams, name: string): unknown {
  const nested = isJsonObject(params.headers) ? params.headers : {};
  const entries = [...Object.entries(params), ...Object.entries(nested)];
  return entries.find(([key]) => key.toLowerCase() === name)?.[1];
}

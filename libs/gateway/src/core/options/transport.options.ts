import type { SubgraphCall } from '../gateway-plugin.js';

/** Reaches one subgraph by other means than HTTP. The subgraph then needs no address. */
export interface SubgraphTransport {
  /** Resolves to a GraphQL response. `call.request.signal` aborts when the client leaves. */
  send(call: SubgraphCall): Promise<unknown>;
  /** Gives one GraphQL response per event. Without it, subscriptions go to the subgraph's URL. */
  subscribe?(call: SubgraphCall): AsyncIterable<unknown> | Promise<AsyncIterable<unknown>>;
}

export interface TransportOptions {
  /** Replacements for the HTTP transport, by subgraph name. */
  transports?: Readonly<Record<string, SubgraphTransport>>;
}

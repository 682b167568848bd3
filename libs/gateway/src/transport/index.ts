import { SubgraphClient } from './subgraph-client.js';
import { SubgraphEndpoints } from './subgraph-endpoints.js';

export { callFailure, noAddress, replyTooLarge, timedOut } from './call-failure.js';
export type { CallSettings } from './call-settings.js';
export { ownCopy } from './foreign-replies.js';
export { headerOf, parseJson, parseReply } from './http-reply.js';
export { sendableHeaders, toHeaderLines, type CallHeaders } from './request-headers.js';
export type { SubgraphCalls } from './subgraph-calls.js';
export type { RequestBody } from './subgraph-endpoint.js';
export type { SubgraphTransport, TransportOptions } from './transport.options.js';
export { SubgraphClient, SubgraphEndpoints };

export const transportProviders = [SubgraphClient, SubgraphEndpoints];

import { applyDecorators, Injectable, SetMetadata } from '@nestjs/common';
import type { GraphQLFormattedError, GraphQLSchema } from 'graphql';
import type { SubgraphRequest } from '../../../executor/src/index.js';
import type { Plan, PreparedOperation } from '../../../planner/src/index.js';
import type { GatewayRequest } from './request/gateway-request.js';
import type { GatewayResult } from './request/outcome.js';

/** One call to a subgraph, before it is sent. */
export interface SubgraphCall {
  /** The client's operation that the call serves. */
  readonly request: GatewayRequest;
  /** The subgraph's name, and the document and variables for it. */
  readonly fetch: SubgraphRequest;
  /** This call's own headers, in lower case. Change them before `next()`. */
  readonly headers: Record<string, string | string[]>;
}

/**
 * The hooks of a plugin, in the order in which an operation meets them. To refuse the operation,
 * throw an `HttpException` or a `GraphQLError` from one of the first three.
 */
export interface GatewayPlugin {
  /** While false, no hook is called. Read at start and after each change of the settings. */
  readonly enabled?: boolean;
  /** Whether its first three hooks run again when an open subscription is checked again. @internal */
  readonly decidesAccess?: boolean;
  /** After Nest's guards, before the document is looked up or parsed. */
  onRequest?(request: GatewayRequest): void | Promise<void>;
  /** The document is valid and the variables are coerced; nothing is planned yet. */
  onOperation?(request: GatewayRequest, operation: PreparedOperation): void | Promise<void>;
  /** Before the first subgraph call. Plans are shared between requests: do not change one. */
  onPlan?(request: GatewayRequest, plan: Plan): void | Promise<void>;
  /** Wraps each subgraph call. Resolve to the response, which `next()` fetches. */
  onSubgraphCall?(call: SubgraphCall, next: () => Promise<unknown>): Promise<unknown>;
  /** For each error that the client is about to get. Return another to replace it. */
  onError?(request: GatewayRequest, error: GraphQLFormattedError): GraphQLFormattedError | void;
  /** For each response, request error, event and deferred part. It may change `result`. */
  onResponse?(request: GatewayRequest, result: GatewayResult): void | Promise<void>;
  /** Once, when the operation is over, however it ended and even if `onRequest` was not reached. */
  onComplete?(request: GatewayRequest): void;
  /** With the first public schema, and with each that follows it. */
  onSchemaChange?(schema: GraphQLSchema): void | Promise<void>;
}

export interface GatewayPluginOptions {
  /** Lower runs first, and wraps the others' subgraph calls. Default 0. */
  readonly order?: number;
}

export const PLUGIN_METADATA = 'nest-federation:plugin';

/** Marks a provider of any module as a plugin of the gateway. */
export function GatewayPlugin(options: GatewayPluginOptions = {}): ClassDecorator {
  return applyDecorators(Injectable(), SetMetadata(PLUGIN_METADATA, options));
}

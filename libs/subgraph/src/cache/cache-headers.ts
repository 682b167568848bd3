import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { defaultFieldResolver, OperationTypeNode } from 'graphql';
import type { GraphQLField, GraphQLResolveInfo } from 'graphql';
import { CACHE_CONTROL_HEADER, CACHE_TAGS_HEADER, messageOf } from '../../../common/src/index.js';
import { graphqlEndpoints } from '../endpoints/graphql-modules.js';
import { findCachedFields, type CachedFields } from './find-cached-fields.js';
import { lifetimeOf, type OperationLifetime } from './operation-lifetime.js';

/** Proxies refuse a response whose headers pass a few kilobytes. */
const MAX_TAGS_LENGTH = 3_000;

type Args = Record<string, unknown>;

/** One HTTP response, and what has been said in it so far. */
interface Exchange {
  readonly response: ServerResponse;
  operation?: object;
  tags?: Set<string>;
}

/**
 * States the lifetimes of `@Cached()` in response headers. It wraps the schema's root fields and
 * writes to Node's own response, so it depends on no driver and no platform.
 */
@Injectable()
export class CacheHeaders implements OnApplicationBootstrap {
  private readonly exchanges = new WeakMap<object, Exchange>();
  /** Servers keep parsed documents, so most operations are searched once. */
  private readonly lifetimes = new WeakMap<object, OperationLifetime | undefined>();
  private cached: CachedFields = new Map();

  constructor(
    private readonly modules: ModulesContainer,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  onApplicationBootstrap(): void {
    const schemas = graphqlEndpoints(this.modules).map(({ schema }) => schema);
    this.cached = findCachedFields(this.modules, schemas);
    const server = this.adapterHost.httpAdapter?.getHttpServer() as Server | undefined;
    if (this.cached.size === 0 || !server) return;
    server.prependListener('request', (request: IncomingMessage, response: ServerResponse) =>
      this.exchanges.set(request, { response }),
    );
    for (const schema of schemas) {
      for (const field of Object.values(schema.getQueryType()?.getFields() ?? {})) this.wrap(field);
    }
  }

  private wrap(field: GraphQLField<unknown, unknown>): void {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = (source, args: Args, context, info) => {
      const exchange = this.exchangeOf(context);
      const isQuery = info.operation.operation === OperationTypeNode.QUERY;
      if (isQuery && exchange && !exchange.response.headersSent) this.state(exchange, args, info);
      return resolve(source, args, context, info);
    };
  }

  /** Every driver puts the request in the context as `req`. Fastify's wraps Node's own. */
  private exchangeOf(context: unknown): Exchange | undefined {
    const { req } = Object(context) as { req?: { raw?: object } };
    return req && (this.exchanges.get(req) ?? (req.raw && this.exchanges.get(req.raw)));
  }

  private state(exchange: Exchange, args: Args, info: GraphQLResolveInfo): void {
    const { response } = exchange;
    const lifetime = this.lifetimeOf(info);
    if (exchange.operation === undefined) {
      exchange.operation = info.operation;
      if (!lifetime) return;
      exchange.tags = new Set();
      response.setHeader(CACHE_CONTROL_HEADER, lifetime.cacheControl);
    }
    if (!exchange.tags) return;
    const tags = exchange.operation === info.operation && this.addTags(exchange.tags, args, info);
    if (tags === false || tags.length > MAX_TAGS_LENGTH) {
      // What lacks a tag could not be invalidated by it.
      response.setHeader(CACHE_CONTROL_HEADER, 'no-store').removeHeader(CACHE_TAGS_HEADER);
      exchange.tags = undefined;
    } else if (tags) {
      response.setHeader(CACHE_TAGS_HEADER, tags);
    }
  }

  /** Gives the header's new value, or false if the app's function failed. */
  private addTags(tags: Set<string>, args: Args, info: GraphQLResolveInfo): string | false {
    const coordinate = `${info.parentType.name}.${info.fieldName}`;
    const own = this.cached.get(coordinate)?.tags;
    try {
      const fixed = tags.size === 0 ? (this.lifetimeOf(info)?.tags ?? []) : [];
      for (const tag of fixed.concat(typeof own === 'function' ? own(args) : [])) {
        tags.add(encodeURIComponent(tag));
      }
      return [...tags].join();
    } catch (error) {
      new Logger('SubgraphCache').error(
        `The tags of ${coordinate} failed, so its result is not cached. ${messageOf(error)}`,
      );
      return false;
    }
  }

  private lifetimeOf(info: GraphQLResolveInfo): OperationLifetime | undefined {
    const { operation } = info;
    if (!this.lifetimes.has(operation))
      this.lifetimes.set(operation, lifetimeOf(info, this.cached));
    return this.lifetimes.get(operation);
  }
}

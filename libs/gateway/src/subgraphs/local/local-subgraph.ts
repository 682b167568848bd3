import { Injectable } from '@nestjs/common';
import {
  execute,
  extendSchema,
  GraphQLSchema,
  parse,
  parseType,
  subscribe,
  typeFromAST,
  visit,
} from 'graphql';
import type { DocumentNode, ExecutionArgs } from 'graphql';
import { LRUCache } from 'lru-cache/raw';
import type { SubgraphRequest } from '../../../../executor/src/index.js';
import { OPAQUE_SCALAR, withEntitiesField } from './entities-field.js';
import { LocalSchemaFactory } from './local-schema.factory.js';
import { streamOf, transformStream } from './streams.js';
import { responseOf, variablesOf } from './wire-values.js';

const CACHED_QUERY_CHARACTERS = 250_000;

/** The gateway's own resolvers, called in process like one more subgraph. */
@Injectable()
export class LocalSubgraph {
  private schema: GraphQLSchema | undefined;
  private builtIn: { readonly sdl: string; readonly rootValue: object } | undefined;
  private readonly documents = new LRUCache<string, DocumentNode, GraphQLSchema>({
    maxSize: CACHED_QUERY_CHARACTERS,
    sizeCalculation: (_document, query) => query.length,
    memoMethod: (query, _stale, { context }) => parseFor(context, query),
  });

  constructor(private readonly factory: LocalSchemaFactory) {}

  /** Adds query fields of this package's to the app's own. Call it before `adopt`. */
  addBuiltIn(sdl: string, rootValue: object): void {
    this.builtIn = { sdl, rootValue };
  }

  /** Starts to serve the schema that Nest built, and gives the SDL to compose, if there is any. */
  adopt(schema: GraphQLSchema | undefined): string | undefined {
    const { builtIn } = this;
    if (!schema && !builtIn) return undefined;
    this.schema = withEntitiesField(schema ?? new GraphQLSchema({}));
    if (builtIn) this.schema = extendSchema(this.schema, parse(builtIn.sdl), { assumeValid: true });
    return [this.factory.sdl, builtIn?.sdl].filter(Boolean).join('\n');
  }

  /** `context` is what resolvers get: one object for the whole of a client's operation. */
  async send(request: SubgraphRequest, context: object): Promise<unknown> {
    return responseOf(await execute(this.argumentsOf(request, context)), request);
  }

  /** If the resolver throws, the stream has one event, which holds the errors. */
  async subscribe(
    request: SubgraphRequest,
    context: object,
  ): Promise<AsyncIterableIterator<unknown>> {
    const outcome = await subscribe(this.argumentsOf(request, context));
    if (!(Symbol.asyncIterator in outcome)) return streamOf(responseOf(outcome, request));
    return transformStream(outcome, (result) => [responseOf(result, request)]);
  }

  /** The planner wrote the document, so it needs no validation. */
  private argumentsOf(request: SubgraphRequest, contextValue: object): ExecutionArgs {
    const { schema } = this;
    if (!schema) throw new Error('The gateway has no resolvers of its own.');
    const document = this.documents.memo(request.query, { context: schema });
    const rootValue = this.builtIn?.rootValue;
    return { schema, document, rootValue, contextValue, variableValues: variablesOf(request) };
  }
}

/** A variable inside a remote input may have a type that this schema never names. */
function parseFor(schema: GraphQLSchema, query: string): DocumentNode {
  return visit(parse(query, { noLocation: true }), {
    VariableDefinition: (variable) =>
      typeFromAST(schema, variable.type)
        ? undefined
        : { ...variable, type: parseType(OPAQUE_SCALAR) },
  });
}

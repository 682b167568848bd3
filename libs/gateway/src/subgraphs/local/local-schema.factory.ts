import { Injectable, Logger, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { GqlModuleOptions } from '@nestjs/graphql';
import { print, type GraphQLSchema } from 'graphql';
import { withCodeCosts, withCodeDefaults } from '../../../../registry/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import type { Handler } from '../../nest-internals/index.js';
import { computedSdl } from './computed-sdl.js';
import {
  findResolvers,
  rootHandlersOf,
  typesResolvedBy,
  typesWithoutClass,
} from './find-resolvers.js';
import { standaloneSdl } from './standalone-sdl.js';

type Generate = (options: GqlModuleOptions) => Promise<GraphQLSchema> | null;

/** Has Nest build the gateway's own resolvers into a schema, which need not be valid alone. */
@Injectable()
export class LocalSchemaFactory {
  /** What the composer reads, once `create` has found resolvers: the SDL with its directives. */
  sdl: string | undefined;
  /** The methods behind its root fields, by coordinate. */
  handlers: ReadonlyMap<string, Handler | undefined> = new Map();

  constructor(
    private readonly modules: ModulesContainer,
    private readonly settings: GatewaySettingsHost,
  ) {}

  /** Gives undefined if the app has no resolvers, as Nest allows a driver to despite its types. */
  async create(options: GqlModuleOptions, generate: Generate): Promise<GraphQLSchema> {
    const resolvers = findResolvers(this.modules, options.include);
    this.handlers = rootHandlersOf(resolvers);
    const schema = await generate(this.adapt(options, resolvers));
    if (schema && this.sdl === undefined) {
      const { getDocumentNodeFromSchema } = await import('@graphql-tools/utils');
      const document = withCodeDefaults(getDocumentNodeFromSchema(schema), schema);
      this.sdl = print(withCodeCosts(document, schema, (text) => new Logger('Cost').warn(text)));
    }
    return schema as GraphQLSchema;
  }

  private adapt(options: GqlModuleOptions, resolvers: Type[]): GqlModuleOptions {
    const typeDefs = [options.typeDefs ?? []].flat().join('\n');
    if (typeDefs.trim() && !options.autoSchemaFile) {
      this.sdl = typeDefs;
      return { ...options, typeDefs: standaloneSdl(typeDefs) };
    }

    if (resolvers.length === 0) return {};
    const undeclared = options.autoSchemaFile ? [] : typesWithoutClass(resolvers);
    if (undeclared.length > 0) {
      return this.adapt(
        { ...options, typeDefs: computedSdl(this.settings.current, undeclared) },
        resolvers,
      );
    }
    const { autoSchemaFile = true, buildSchemaOptions = {} } = options;
    const orphanedTypes = [
      ...(buildSchemaOptions.orphanedTypes ?? []),
      ...typesResolvedBy(resolvers),
    ];
    // Nest's check demands a Query type. The composer checks the whole graph instead.
    return {
      ...options,
      autoSchemaFile,
      buildSchemaOptions: { ...buildSchemaOptions, orphanedTypes, skipCheck: true },
    };
  }
}

import { getDocumentNodeFromSchema } from '@graphql-tools/utils';
import { Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { GqlModuleOptions } from '@nestjs/graphql';
import { print, type GraphQLSchema } from 'graphql';
import { findResolvers, typesResolvedBy } from './find-resolvers.js';
import { standaloneSdl } from './standalone-sdl.js';

type Generate = (options: GqlModuleOptions) => Promise<GraphQLSchema> | null;

/** Has Nest build the gateway's own resolvers into a schema, which need not be valid alone. */
@Injectable()
export class LocalSchemaFactory {
  /** The SDL as its author wrote it, where the schema had to be built from other text. */
  private typeDefs: string | undefined;

  constructor(private readonly modules: ModulesContainer) {}

  /** Gives undefined if the app has no resolvers, as Nest allows a driver to despite its types. */
  async create(options: GqlModuleOptions, generate: Generate): Promise<GraphQLSchema> {
    return (await generate(this.adapt(options))) as GraphQLSchema;
  }

  /** What the composer reads: the SDL with its applied directives. */
  sdlOf(schema: GraphQLSchema): string {
    return this.typeDefs ?? print(getDocumentNodeFromSchema(schema));
  }

  private adapt(options: GqlModuleOptions): GqlModuleOptions {
    const typeDefs = [options.typeDefs ?? []].flat().join('\n');
    if (typeDefs.trim() && !options.autoSchemaFile) {
      this.typeDefs = typeDefs;
      return { ...options, typeDefs: standaloneSdl(typeDefs) };
    }

    const resolvers = findResolvers(this.modules, options.include);
    if (resolvers.length === 0) return {};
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

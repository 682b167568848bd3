import { Injectable, Logger } from '@nestjs/common';
import { ModuleRef, ModulesContainer } from '@nestjs/core';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { print, type GraphQLSchema } from 'graphql';
import { SettingsError, type FederationSettings } from '../../../config/src/index.js';
import { transformsDocument, type SchemaDefinition } from '../../../registry/src/index.js';
import { findLookups } from '../lookup/find-lookups.js';
import { withLookupDirectives } from '../lookup/lookup-directives.js';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';
import { checkDelegations } from './check-delegations.js';
import { checkTransforms } from './check-transforms.js';
import { readExtensionFiles } from './extension-file.js';
import { schemaDocument } from './schema-document.js';

/** What the service publishes to one federation. */
export interface FederationDefinition {
  readonly federationName: string;
  readonly definition: SchemaDefinition;
}

@Injectable()
export class DefinitionBuilder {
  private readonly logger = new Logger('SubgraphModule');
  private built?: Promise<FederationDefinition[]>;

  constructor(
    private readonly host: SubgraphSettingsHost,
    private readonly moduleRef: ModuleRef,
    private readonly modules: ModulesContainer,
  ) {}

  /** The app's own schema. There is none before every module is initialised. */
  get schema(): GraphQLSchema {
    try {
      return this.moduleRef.get(GraphQLSchemaHost, { strict: false }).schema;
    } catch (cause) {
      throw new Error(
        'SubgraphModule found no GraphQL schema to publish. Import GraphQLModule.forRoot() beside it.',
        { cause },
      );
    }
  }

  /** One for each federation. Rejects with a `SettingsError` if the settings do not fit the schema. */
  definitions(): Promise<FederationDefinition[]> {
    return (this.built ??= this.build());
  }

  private async build(): Promise<FederationDefinition[]> {
    const { schema } = this;
    const lookups = findLookups(this.modules);
    const sdl = print(withLookupDirectives(await schemaDocument(schema), schema, lookups));
    const problems: string[] = [];
    const definitions = this.host.settings.federations.map((federation) => ({
      federationName: federation.federationName,
      definition: this.define(federation, sdl, problems),
    }));
    if (problems.length > 0) throw new SettingsError([...new Set(problems)]);
    return definitions;
  }

  private define(
    federation: FederationSettings,
    sdl: string,
    problems: string[],
  ): SchemaDefinition {
    const { schema } = this;
    const { url = federation.url, version } = this.host.settings;
    problems.push(...checkTransforms(federation, schema));
    const files = readExtensionFiles(federation.schemaExtensionFiles, problems);
    for (const warning of files.flatMap((file) => checkDelegations(file, federation, schema))) {
      this.logger.warn(warning);
    }
    const transforms = transformsDocument(federation);
    return {
      name: federation.schemaName,
      document: sdl,
      extensionDocuments: [...files.map(({ text }) => text), ...(transforms ? [transforms] : [])],
      extensionNames: files.map(({ name }) => name),
      url,
      version,
    };
  }
}

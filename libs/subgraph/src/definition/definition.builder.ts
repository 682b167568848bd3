import { Injectable, Logger } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { print, type GraphQLSchema } from 'graphql';
import { SettingsError, type FederationSettings } from '../../../config/src/index.js';
import {
  transformsDocument,
  withCodeCosts,
  type SchemaDefinition,
} from '../../../registry/src/index.js';
import { chooseEndpoint } from '../endpoints/choose-endpoint.js';
import { graphqlEndpoints, type GraphqlEndpoint } from '../endpoints/graphql-modules.js';
import { findLookups, type DeclaredLookup } from '../lookup/find-lookups.js';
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
    private readonly modules: ModulesContainer,
  ) {}

  /** The endpoint that a federation gets. There is none before every module is initialised. */
  endpointOf(federationName: string): GraphqlEndpoint {
    const { settings, graphqlPath } = this.host;
    const federation = settings.federations.find((each) => each.federationName === federationName);
    const url = settings.url ?? federation?.url;
    return chooseEndpoint(graphqlEndpoints(this.modules), { graphqlPath, url });
  }

  /** One for each federation. Rejects with a `SettingsError` if the settings do not fit the schema. */
  definitions(): Promise<FederationDefinition[]> {
    return (this.built ??= this.build());
  }

  private async build(): Promise<FederationDefinition[]> {
    const lookups = findLookups(this.modules);
    const problems: string[] = [];
    const definitions: FederationDefinition[] = [];
    const sdlBySchema = new Map<GraphQLSchema, string>();
    for (const federation of this.host.settings.federations) {
      const { federationName } = federation;
      const { schema } = this.endpointOf(federationName);
      const sdl = sdlBySchema.get(schema) ?? (await this.sdlOf(schema, lookups));
      sdlBySchema.set(schema, sdl);
      definitions.push({
        federationName,
        definition: this.define(federation, schema, sdl, problems),
      });
    }
    if (problems.length > 0) throw new SettingsError([...new Set(problems)]);
    return definitions;
  }

  private async sdlOf(schema: GraphQLSchema, lookups: readonly DeclaredLookup[]): Promise<string> {
    const document = withLookupDirectives(await schemaDocument(schema), schema, lookups);
    return print(withCodeCosts(document, schema, (warning) => this.logger.warn(warning)));
  }

  private define(
    federation: FederationSettings,
    schema: GraphQLSchema,
    sdl: string,
    problems: string[],
  ): SchemaDefinition {
    const { url = federation.url, version } = this.host.settings;
    problems.push(...checkTransforms(federation, schema));
    const warn = (warning: string): void => this.logger.warn(warning);
    const files = readExtensionFiles(federation.schemaExtensionFiles, problems, warn);
    files.flatMap((file) => checkDelegations(file, federation, schema)).forEach(warn);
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

import { Module, type DynamicModule } from '@nestjs/common';
import { CacheHeaders } from './cache/cache-headers.js';
import { CacheInvalidator } from './cache/cache-invalidator.js';
import { SubgraphCache } from './cache/subgraph-cache.js';
import { DefinitionBuilder } from './definition/definition.builder.js';
import { TypePathsFilter } from './definition/type-paths-filter.js';
import { EXPORTER, startAndExport } from './export-definitions.js';
import { PublicationLeases } from './publishing/publication-leases.js';
import { SubgraphPublisher } from './publishing/subgraph.publisher.js';
import { SubgraphStatus } from './publishing/subgraph-status.js';
import { TestRun } from './publishing/test-run.js';
import { SubgraphSettingsHost } from './settings/subgraph-settings.host.js';
import {
  ConfigurableModuleClass,
  SUBGRAPH_OVERRIDES,
  type SubgraphModuleOptions,
} from './settings/subgraph.options.js';

/**
 * Publishes the schema of the app's `GraphQLModule`, on any driver, once the app listens.
 * `forRootAsync` takes the options from `useFactory`, or from a class with `createSubgraphOptions()`.
 */
@Module({
  providers: [
    { provide: SUBGRAPH_OVERRIDES, useValue: {} },
    { provide: SubgraphStatus, useExisting: PublicationLeases },
    { provide: SubgraphCache, useClass: CacheInvalidator },
    SubgraphSettingsHost,
    CacheHeaders,
    DefinitionBuilder,
    PublicationLeases,
    SubgraphPublisher,
    TestRun,
    TypePathsFilter,
  ],
  exports: [SubgraphCache, SubgraphStatus],
})
export class SubgraphModule extends ConfigurableModuleClass {
  /** @internal */
  static readonly [EXPORTER] = startAndExport;

  static override forRoot(options: SubgraphModuleOptions = {}): DynamicModule {
    return super.forRoot(options);
  }
}

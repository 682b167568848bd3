import { Module, type DynamicModule } from '@nestjs/common';
import { DefinitionBuilder } from './definition/definition.builder.js';
import { TypePathsFilter } from './endpoints/type-paths-filter.js';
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

/** Publishes the schema of the app's `GraphQLModule`, on any driver, once the app listens. */
@Module({
  providers: [
    { provide: SUBGRAPH_OVERRIDES, useValue: {} },
    { provide: SubgraphStatus, useExisting: PublicationLeases },
    SubgraphSettingsHost,
    DefinitionBuilder,
    PublicationLeases,
    SubgraphPublisher,
    TestRun,
    TypePathsFilter,
  ],
  exports: [SubgraphStatus],
})
export class SubgraphModule extends ConfigurableModuleClass {
  /** @internal */
  static readonly [EXPORTER] = startAndExport;

  static override forRoot(options: SubgraphModuleOptions = {}): DynamicModule {
    return super.forRoot(options);
  }
}

import { ConfigurableModuleBuilder } from '@nestjs/common';
import type { SubgraphSettingsInput } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';

/** The keys of `GraphQLModuleOptions` in camelCase. They win over the file. */
export interface SubgraphModuleOptions extends SubgraphSettingsInput {
  /** By default `federations.json` in the working directory, if it exists. `false` reads no file. */
  configFile?: string | false;
  /** Publishes here in place of Redis. Apps in one process can share a `MemoryRegistry`. */
  registry?: Registry;
  /** Where a test graph's service, which publishes nothing, invalidates. @internal */
  cacheRegistry?: Registry;
  /** Which `GraphQLModule` to publish, if the app has several. By default, the one at the `Url`'s path. */
  graphqlPath?: string;
  /** An app that a test starts publishes to Redis only if this is true. */
  publishInTests?: boolean;
}

/** Options that win over the app's own. Only a test graph gives any. */
export const SUBGRAPH_OVERRIDES = Symbol('SUBGRAPH_OVERRIDES');

export const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN: SUBGRAPH_OPTIONS } =
  new ConfigurableModuleBuilder<SubgraphModuleOptions>()
    .setClassMethodName('forRoot')
    .setFactoryMethodName('createSubgraphOptions')
    .setExtras({}, (definition) => ({ ...definition, global: true }))
    .build();

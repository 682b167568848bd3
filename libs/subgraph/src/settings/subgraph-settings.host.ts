import { Inject, Injectable } from '@nestjs/common';
import { loadSubgraphSettings, type SubgraphSettings } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import {
  SUBGRAPH_OPTIONS,
  SUBGRAPH_OVERRIDES,
  type SubgraphModuleOptions,
} from './subgraph.options.js';

@Injectable()
export class SubgraphSettingsHost {
  readonly settings: SubgraphSettings;
  /** The registry that the app gave, and closes itself. */
  readonly registry?: Registry;
  readonly cacheRegistry?: Registry;
  readonly graphqlPath?: string;
  readonly publishInTests: boolean;
  readonly hasRedisInCode: boolean;

  constructor(
    @Inject(SUBGRAPH_OPTIONS) given: SubgraphModuleOptions,
    @Inject(SUBGRAPH_OVERRIDES) overrides: SubgraphModuleOptions,
  ) {
    const { configFile, registry, cacheRegistry, graphqlPath, publishInTests, ...options } = {
      ...given,
      ...overrides,
    };
    this.settings = loadSubgraphSettings({ file: configFile, options });
    this.registry = registry;
    this.cacheRegistry = cacheRegistry ?? registry;
    this.graphqlPath = graphqlPath;
    this.publishInTests = publishInTests === true;
    this.hasRedisInCode = options.redis !== undefined;
  }
}

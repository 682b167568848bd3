import {
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type Provider,
} from '@nestjs/common';
import { openRegistry } from '../../graph/src/index.js';
import { Registry } from '../../registry/src/index.js';
import { accessProviders } from './access/index.js';
import { adminProviders } from './admin/index.js';
import { consoleProviders } from './console/index.js';
import { driverProviders } from './driver/index.js';
import type { GatewayModuleAsyncOptions } from './gateway.options.js';
import { httpProviders } from './http/index.js';
import { localProviders } from './local/index.js';
import { nestProviders } from './nest/index.js';
import { observabilityProviders } from './observability/index.js';
import { persistedProviders } from './persisted/index.js';
import { pipelineProviders } from './pipeline/index.js';
import { pluginProviders } from './plugins/index.js';
import { schemaProviders } from './schema/index.js';
import { GatewaySettingsHost } from './settings/index.js';
import { subscriptionsProviders } from './subscriptions/index.js';
import { SubgraphEndpoints, transportProviders } from './transport/index.js';
import { uploadsProviders } from './uploads/index.js';
import { usageProviders } from './usage/index.js';

/** Holds the gateway's parts, apart from `GatewayModule` so that the driver's module can import them. */
@Module({})
export class GatewayCoreModule implements OnApplicationShutdown {
  static register({ imports, inject, useFactory }: GatewayModuleAsyncOptions): DynamicModule {
    const providers: Provider[] = [
      {
        provide: GatewaySettingsHost,
        inject,
        useFactory: async (...injected: unknown[]) =>
          new GatewaySettingsHost(await useFactory(...injected)),
      },
      { provide: Registry, inject: [GatewaySettingsHost], useFactory: openRegistry },
      ...accessProviders,
      ...adminProviders,
      ...consoleProviders,
      ...driverProviders,
      ...httpProviders,
      ...localProviders,
      ...nestProviders,
      ...observabilityProviders,
      ...persistedProviders,
      ...pipelineProviders,
      ...pluginProviders,
      ...schemaProviders,
      ...subscriptionsProviders,
      ...transportProviders,
      ...uploadsProviders,
      ...usageProviders,
    ];
    return { module: GatewayCoreModule, global: true, imports, providers, exports: providers };
  }

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
    private readonly endpoints: SubgraphEndpoints,
  ) {}

  /** Nest calls this after the same hook of each provider, which may still need a connection. */
  async onApplicationShutdown(): Promise<void> {
    await this.endpoints.close();
    if (this.registry !== this.settings.options.registry) await this.registry.close();
  }
}

import { Module, type DynamicModule, type OnApplicationShutdown } from '@nestjs/common';
import { openRegistry } from '../../../graph/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { Capacity } from './capacity.js';
import { Observers } from './observers/observers.js';
import { OperationLog } from './operation-log.js';
import type { GatewayModuleAsyncOptions, GatewayModuleOptions } from './options/gateway.options.js';
import { GATEWAY_OPTIONS, optionsProviders } from './options/options-providers.js';
import { PluginHost } from './plugin-host.js';
import { GatewaySettingsHost } from './settings/gateway-settings.host.js';

/**
 * What every other module of the gateway needs. It is global, like Nest's `ConfigModule`, because
 * it alone is made from the app's options, and a static module cannot import it.
 */
@Module({})
export class GatewayCoreModule implements OnApplicationShutdown {
  static register(asyncOptions: GatewayModuleAsyncOptions): DynamicModule {
    return {
      module: GatewayCoreModule,
      global: true,
      imports: asyncOptions.imports,
      providers: [
        ...optionsProviders(asyncOptions),
        {
          provide: GatewaySettingsHost,
          inject: [GATEWAY_OPTIONS],
          useFactory: (options?: GatewayModuleOptions) => new GatewaySettingsHost(options),
        },
        { provide: Registry, inject: [GatewaySettingsHost], useFactory: openRegistry },
        Capacity,
        Observers,
        OperationLog,
        PluginHost,
      ],
      exports: [GatewaySettingsHost, Registry, Capacity, Observers, OperationLog, PluginHost],
    };
  }

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
  ) {}

  /** Nest shuts global modules down last, so the others can use the registry to the end. */
  async onApplicationShutdown(): Promise<void> {
    if (this.registry !== this.settings.options.registry) await this.registry.close();
  }
}

import { Module, type DynamicModule } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { GatewayAccessModule } from './access/index.js';
import { GatewayAdminModule } from './admin/index.js';
import { GatewayConsoleModule } from './console/index.js';
import {
  GatewayCoreModule,
  GatewaySettingsHost,
  localOptionsIn,
  type GatewayModuleAsyncOptions,
  type GatewayModuleOptions,
} from './core/index.js';
import { GatewayCostModule } from './cost/index.js';
import { GatewayDriver, GatewayDriverModule } from './driver/index.js';
import { GatewayObservabilityModule } from './observability/index.js';
import { GatewayPublicProvidersModule } from './public-providers.module.js';
import { GatewayTrafficModule } from './traffic/index.js';
import { GatewayUsageModule } from './usage/index.js';

/** They join the request path only as plugins or observers, or serve the admin port. */
const FEATURES = [
  GatewayAccessModule,
  GatewayAdminModule,
  GatewayConsoleModule,
  GatewayCostModule,
  GatewayObservabilityModule,
  GatewayTrafficModule,
  GatewayUsageModule,
];

/** Serves the schemas of one federation as one, and follows them as they change. */
@Module({})
export class GatewayModule {
  static forRoot(options: GatewayModuleOptions = {}): DynamicModule {
    return this.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(asyncOptions: GatewayModuleAsyncOptions): DynamicModule {
    const core = GatewayCoreModule.register(asyncOptions);
    const graphql = GraphQLModule.forRootAsync({
      driver: GatewayDriver,
      // As its imports, they are initialised before GraphQLModule starts the driver.
      imports: [core, GatewayDriverModule, ...FEATURES],
      inject: [GatewaySettingsHost],
      useFactory: ({ options, current }: GatewaySettingsHost) => ({
        ...localOptionsIn(options),
        path: current.http.path,
      }),
    });
    return { module: GatewayModule, imports: [core, GatewayPublicProvidersModule, graphql] };
  }
}

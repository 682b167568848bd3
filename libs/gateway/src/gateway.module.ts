import { Module, type DynamicModule } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { GatewayDriver } from './driver/index.js';
import { GatewayCoreModule } from './gateway-core.module.js';
import {
  localOptionsIn,
  type GatewayModuleAsyncOptions,
  type GatewayModuleOptions,
} from './gateway.options.js';
import { GatewaySettingsHost } from './settings/index.js';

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
      imports: [core],
      inject: [GatewaySettingsHost],
      useFactory: ({ options, current }: GatewaySettingsHost) => ({
        ...localOptionsIn(options),
        path: current.http.path,
      }),
    });
    return { module: GatewayModule, imports: [core, graphql] };
  }
}

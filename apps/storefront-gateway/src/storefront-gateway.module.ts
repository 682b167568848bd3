import { Module } from '@nestjs/common';
import { GatewayModule } from 'nest-federation/gateway';
import { registry } from '../../common/src/registry.js';

/** The shoppers' gateway, which shows only what the services whitelist for it. */
@Module({
  imports: [
    GatewayModule.forRoot({ registry, configFile: 'apps/storefront-gateway/federations.json' }),
  ],
})
export class StorefrontGatewayModule {}

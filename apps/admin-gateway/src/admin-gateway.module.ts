import { Module } from '@nestjs/common';
import { GatewayModule } from 'nest-federation/gateway';
import { registry } from '../../common/src/registry.js';
import { portOf } from '../../common/src/serve.js';

/** The staff's gateway, which shows everything. Its other settings are in federations.json. */
@Module({
  imports: [GatewayModule.forRoot({ registry, admin: { port: portOf('CONSOLE_PORT') } })],
})
export class AdminGatewayModule {}

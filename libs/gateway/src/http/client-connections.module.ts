import { Global, Module } from '@nestjs/common';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { ClientConnections } from './client-connections.js';

/** Global because Nest calls the shutdown hooks of such modules last, just before it closes the server. */
@Global()
@Module({
  imports: [GatewayPipelineModule],
  providers: [ClientConnections],
  exports: [ClientConnections],
})
export class ClientConnectionsModule {}

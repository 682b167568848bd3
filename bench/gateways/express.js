import { NestFactory } from '@nestjs/core';
import { GatewayModule } from '../../dist/libs/gateway/src/public.js';
import { address, configFile } from './arguments.js';

class AppModule {}

const app = await NestFactory.create({
  module: AppModule,
  imports: [GatewayModule.forRoot({ configFile })],
});
await app.listen(address.port, address.host);

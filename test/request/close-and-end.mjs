// Runs a gateway with a kept-alive client and an open WebSocket, closes it, and calls no exit().
import { once } from 'node:events';
import { NestFactory } from '@nestjs/core';
import { GatewayModule } from 'nest-federation/gateway';
import { WebSocket } from 'ws';

const [platform, shop] = process.argv.slice(2);
const { ExpressAdapter, FastifyAdapter } = await import(`@nestjs/platform-${platform}`);
const app = await NestFactory.create(
  {
    module: class App {},
    imports: [GatewayModule.forRoot({ configFile: false, remoteSchemas: { shop } })],
  },
  new (ExpressAdapter ?? FastifyAdapter)(),
  { logger: false },
);
await app.listen(0, '127.0.0.1');
const origin = await app.getUrl();
while (!(await fetch(`${origin}/health/ready`)).ok);

console.log(await (await fetch(`${origin}/graphql?query={ping}`)).text());
await once(
  new WebSocket(`${origin.replace('http', 'ws')}/graphql`, 'graphql-transport-ws'),
  'open',
);
await app.close();

setTimeout(() => {
  console.log('Still open:', process.getActiveResourcesInfo());
  process.exit(1);
}, 2000).unref();

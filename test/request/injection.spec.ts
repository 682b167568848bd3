import { Global, Injectable, Module } from '@nestjs/common';
import { expect, it } from '@jest/globals';
import { GatewayHealthIndicator, GatewaySchema } from '../../libs/gateway/src/public.js';
import { OperationPipeline } from '../../libs/gateway/src/pipeline/index.js';
import { startGateway } from '../support/gateway.js';
import { useShop } from './shop.js';

const shop = useShop();

it('any module can inject the public providers, with no import', async () => {
  const seen: unknown[] = [];
  @Injectable()
  class Reader {
    constructor(
      private readonly schema: GatewaySchema,
      private readonly health: GatewayHealthIndicator,
    ) {}

    onApplicationBootstrap() {
      seen.push([
        this.schema.services.map(({ state }) => state),
        this.health.isHealthy().gateway.status,
      ]);
    }
  }
  @Module({ providers: [Reader] })
  class Inner {}
  @Module({ imports: [Inner] })
  class Outer {}
  @Global()
  @Module({ providers: [Reader] })
  class Everywhere {}

  const imports = [Outer, Everywhere];
  await (await startGateway({ subgraphs: [shop.subgraph], imports, providers: [Reader] })).close();
  expect(seen).toEqual(Array(3).fill([['live'], 'up']));
});

it("no module of the app can inject the gateway's inner parts", async () => {
  const providers = [{ provide: 'reader', inject: [OperationPipeline], useFactory: () => 1 }];
  await expect(startGateway({ subgraphs: [shop.subgraph], providers })).rejects.toThrow(
    "can't resolve dependencies",
  );
});

import { expect, it } from '@jest/globals';
import { Controller, Get } from '@nestjs/common';
import { HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { GatewayHealthIndicator } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { readReply, startGateway } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';

@Controller('status')
class StatusController {
  constructor(
    private readonly health: HealthCheckService,
    private readonly gateway: GatewayHealthIndicator,
  ) {}

  @Get()
  check() {
    return this.health.check([() => this.gateway.isHealthy()]);
  }
}

it('is down for Terminus until there is a schema, and then up', async () => {
  const subgraph = await startSubgraph({ name: 'late', sdl: 'type Query { ping: String }' });
  subgraph.answerRaw('starting', 503);
  const gateway = await startGateway({
    subgraphs: [{ name: 'late', url: subgraph.url }],
    settings: { PollInterval: 50 },
    imports: [TerminusModule],
    controllers: [StatusController],
    waitUntilReady: false,
  });
  const check = async () => readReply(await fetch(`${gateway.origin}/status`));
  try {
    expect(await check()).toMatchObject({
      status: 503,
      body: { error: { gateway: { status: 'down', services: { late: 'missing' } } } },
    });
    subgraph.reset();
    await eventually(async () =>
      expect(await check()).toMatchObject({
        status: 200,
        body: { info: { gateway: { status: 'up', services: { late: 'live' } } } },
      }),
    );
  } finally {
    await gateway.close();
    await subgraph.close();
  }
});

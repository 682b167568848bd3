import { Injectable } from '@nestjs/common';
import { OperationsInFlight } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';
import type { Exchange, Handler } from './exchange.js';
import { JSON_TYPE } from './media-types.js';

/** The probes of an orchestrator or a load balancer. */
@Injectable()
export class Health {
  readonly routes: ReadonlyMap<string, Handler> = new Map<string, Handler>([
    ['/health/live', (exchange) => report(exchange, 'ok')],
    ['/health/ready', (exchange) => report(exchange, this.readiness(), this.liveGraph.redisFault)],
  ]);

  constructor(
    private readonly liveGraph: LiveGraph,
    private readonly inFlight: OperationsInFlight,
  ) {}

  private readiness(): string {
    if (this.inFlight.draining) return 'shutting down';
    if (!this.liveGraph.current) return 'no schema';
    return this.liveGraph.mayLackSubgraphs ? 'waiting for Redis' : 'ok';
  }
}

function report(exchange: Exchange, status: string, redis?: string): void {
  exchange.setHeader('cache-control', 'no-store');
  exchange.send(status === 'ok' ? 200 : 503, JSON_TYPE, JSON.stringify({ status, redis }));
}

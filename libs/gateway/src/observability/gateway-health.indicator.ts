import { Injectable } from '@nestjs/common';
import type { ServiceState } from '../../../graph/src/index.js';
import { OperationsInFlight } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';

interface GatewayHealth {
  readonly status: 'up' | 'down';
  /** Why it is down. */
  readonly message?: string;
  /** What is wrong with Redis, if anything. */
  readonly redis?: string;
  readonly services: Record<string, ServiceState>;
}

/** A health indicator for `HealthCheckService.check` of @nestjs/terminus. */
@Injectable()
export class GatewayHealthIndicator {
  constructor(
    private readonly liveGraph: LiveGraph,
    private readonly inFlight: OperationsInFlight,
  ) {}

  /** Up while a schema is served, like `/health/ready`, even if one of the services is down. */
  isHealthy(key = 'gateway'): Record<string, GatewayHealth> {
    const { status, redisFault: redis } = this.liveGraph;
    const services = Object.fromEntries(status.services.map(({ name, state }) => [name, state]));
    const message = this.whyDown();
    const health = message ? { status: 'down' as const, message } : { status: 'up' as const };
    return { [key]: { ...health, ...(redis && { redis }), services } };
  }

  private whyDown(): string | undefined {
    const { current, mayLackSubgraphs } = this.liveGraph;
    if (!current) return 'The gateway has no schema yet.';
    if (this.inFlight.draining) return 'The gateway is shutting down.';
    return mayLackSubgraphs ? 'The gateway has yet to read Redis.' : undefined;
  }
}

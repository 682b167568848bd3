import { Injectable } from '@nestjs/common';
import type { ServiceState } from '../../../graph/src/index.js';
import { OperationsInFlight } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';

interface GatewayHealth {
  readonly status: 'up' | 'down';
  /** Why it is down. */
  readonly message?: string;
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
    const { current, status } = this.liveGraph;
    const services = Object.fromEntries(status.services.map(({ name, state }) => [name, state]));
    if (current && !this.inFlight.draining) return { [key]: { status: 'up', services } };
    const message = current ? 'The gateway is shutting down.' : 'The gateway has no schema yet.';
    return { [key]: { status: 'down', message, services } };
  }
}

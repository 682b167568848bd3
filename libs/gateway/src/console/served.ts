import type { ServiceStatus } from '../../../graph/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import { AdminError } from '../admin/index.js';
import type { LiveGraph } from '../schema/index.js';

export function servedSupergraph({ current }: LiveGraph): Supergraph {
  if (!current) throw new AdminError(503, 'No schema is being served yet. The overview says why.');
  return current.supergraph;
}

export function serviceNamed({ status }: LiveGraph, name: string | null): ServiceStatus {
  const service = status.services.find((it) => it.name === name);
  if (!service) throw new AdminError(404, `The gateway has no service "${name ?? ''}".`);
  return service;
}

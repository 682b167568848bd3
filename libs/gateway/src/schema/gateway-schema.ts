import { Injectable } from '@nestjs/common';
import type { GraphQLSchema } from 'graphql';
import { concatMap, defer, startWith, type Observable } from 'rxjs';
import type { Diagnostic } from '../../../composer/src/index.js';
import type { GraphStatus, ServiceStatus } from '../../../graph/src/index.js';
import type { GraphEvent } from '../core/index.js';
import { LiveGraph } from './live-graph.js';

export type ServiceReport = Omit<ServiceStatus, 'served' | 'rejected'>;

export type GatewaySchemaEvent =
  | { readonly type: 'schema'; readonly id: string; readonly schema: GraphQLSchema }
  | {
      readonly type: 'diagnostics';
      /** Every current error and warning; empty once the last has been mended. */
      readonly diagnostics: readonly Diagnostic[];
      readonly services: readonly ServiceReport[];
    };

/** The gateway's live schema, for the app to read and follow. */
@Injectable()
export class GatewaySchema {
  /** The current schema and diagnostics, if there are any yet, then each change to either. */
  readonly events$: Observable<GatewaySchemaEvent> = defer(() =>
    this.graph.events$.pipe(startWith(...this.eventsSoFar()), concatMap(publicFormOf)),
  );

  constructor(private readonly graph: LiveGraph) {}

  /** The public schema, without resolvers. Undefined until the gateway is ready. */
  get schema(): GraphQLSchema | undefined {
    return this.graph.current?.supergraph.schema;
  }

  get services(): readonly ServiceReport[] {
    return reportsOf(this.graph.status);
  }

  private eventsSoFar(): GraphEvent[] {
    const { current, status } = this.graph;
    const events: GraphEvent[] = current ? [{ type: 'swap', graph: current }] : [];
    const hasStatus = status.services.length + status.diagnostics.length > 0;
    return hasStatus ? [...events, { type: 'status', status }] : events;
  }
}

function publicFormOf(event: GraphEvent): GatewaySchemaEvent[] {
  if (event.type === 'swap') {
    const { id, supergraph } = event.graph;
    return id === event.previous?.id ? [] : [{ type: 'schema', id, schema: supergraph.schema }];
  }
  const services = reportsOf(event.status);
  const diagnostics = [event.status, ...services].flatMap((part) => part.diagnostics);
  return [{ type: 'diagnostics', diagnostics, services }];
}

function reportsOf({ services }: GraphStatus): ServiceReport[] {
  return services.map(({ name, source, state, url, versions, diagnostics }) => ({
    name,
    source,
    state,
    url,
    versions,
    diagnostics,
  }));
}

import { Injectable } from '@nestjs/common';
import {
  OperationError,
  type PreparedOperation,
  type Variables,
} from '../../../planner/src/index.js';
import type { GatewayRequest, ServedGraph } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { PersistedQueries } from './persisted-queries.js';

export interface OperationPreview {
  readonly graph: ServedGraph;
  readonly operation: PreparedOperation;
  /** Absent if they are not valid. */
  readonly variables?: Variables;
}

/** Reads an operation ahead of the guards, and leaves the request as it is. */
@Injectable()
export class OperationPreviews {
  constructor(
    private readonly liveGraph: LiveGraph,
    private readonly persisted: PersistedQueries,
  ) {}

  /** Undefined if there is no valid operation. Rejects if a persisted query cannot be had. */
  async of(request: GatewayRequest): Promise<OperationPreview | undefined> {
    const params = { ...request.params };
    if (this.persisted.appliesTo(params)) await this.persisted.resolve(params);
    const { query, operationName, variables } = params;
    const graph = this.liveGraph.current;
    if (!graph || query === undefined) return undefined;
    const operation = ifValid(() => graph.planner.preview({ query, operationName }));
    return (
      operation && {
        graph,
        operation,
        variables: ifValid(() => operation.coerceVariables(variables)),
      }
    );
  }
}

function ifValid<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof OperationError) return undefined;
    throw error;
  }
}

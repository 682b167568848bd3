import type { DocumentNode, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { PlanOptions } from './decisions.js';
import type { Variables } from './document/variables.js';
import type { OperationType, Plan } from './plan.js';

export interface OperationSource {
  readonly query: string;
  readonly operationName?: string;
  readonly profile?: string;
}

/** A valid operation. */
export interface PreparedOperation {
  readonly source: OperationSource;
  readonly document: DocumentNode;
  readonly type: OperationType;
  readonly name: string | undefined;
  readonly definition: OperationDefinitionNode;
  readonly schema: GraphQLSchema;
  /** The `@policy` names that must be decided before it is planned. */
  readonly policies: readonly string[];
  /** @internal The operation that this one differs from only in aliases and literals, if it is planned by that. */
  readonly template?: PreparedOperation;
  /** @internal */
  coerceVariables(raw: unknown): Variables;
  /** @internal */
  plan(variables: Variables, options?: PlanOptions): Plan;
}

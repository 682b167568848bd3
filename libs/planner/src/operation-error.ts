import { GraphQLError, type ASTNode, type GraphQLFormattedError } from 'graphql';

export type OperationErrorCode =
  | 'GRAPHQL_PARSE_FAILED'
  | 'GRAPHQL_VALIDATION_FAILED'
  | 'OPERATION_NOT_FOUND'
  | 'BAD_USER_INPUT'
  | 'LIMIT_EXCEEDED'
  | 'PLANNING_FAILED';

/** An operation is refused before any subgraph is called. */
export class OperationError extends Error {
  readonly errors: GraphQLFormattedError[];

  constructor(
    readonly code: OperationErrorCode,
    errors: readonly GraphQLError[],
  ) {
    super(errors[0].message);
    this.errors = errors.map((error) => ({
      ...error.toJSON(),
      extensions: { ...error.extensions, code },
    }));
  }

  static of(
    code: OperationErrorCode,
    message: string,
    nodes?: ASTNode | readonly ASTNode[],
  ): OperationError {
    return new OperationError(code, [new GraphQLError(message, { nodes })]);
  }
}

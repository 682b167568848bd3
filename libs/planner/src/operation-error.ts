import type { ASTNode, GraphQLError, GraphQLFormattedError } from 'graphql';

export type OperationErrorCode =
  | 'GRAPHQL_PARSE_FAILED'
  | 'GRAPHQL_VALIDATION_FAILED'
  | 'OPERATION_NOT_FOUND'
  | 'BAD_USER_INPUT'
  | 'LIMIT_EXCEEDED'
  | 'COST_QUERY_PARSE_FAILURE'
  | 'PLANNING_FAILED';

type Cause = Pick<GraphQLError, 'message'> &
  Partial<Pick<GraphQLError, 'nodes' | 'locations' | 'extensions'>>;

/** A message may quote the document, and name thousands of places in it. */
const MAX_MESSAGE_LENGTH = 2000;
const MAX_LOCATIONS = 20;

/** An operation is refused before any subgraph is called. */
export class OperationError extends Error {
  readonly errors: GraphQLFormattedError[];

  constructor(
    readonly code: OperationErrorCode,
    causes: readonly Cause[],
  ) {
    super(causes[0].message.slice(0, MAX_MESSAGE_LENGTH));
    this.errors = causes.map((cause) => {
      const locations = locationsOf(cause);
      return {
        message: cause.message.slice(0, MAX_MESSAGE_LENGTH),
        ...(locations?.length && { locations }),
        extensions: { ...cause.extensions, code },
      };
    });
  }

  static of(
    code: OperationErrorCode,
    message: string,
    nodes: ASTNode | readonly ASTNode[] = [],
  ): OperationError {
    return new OperationError(code, [{ message, nodes: [nodes].flat() }]);
  }
}

/** Tokens know their lines. graphql-js counts them again, from the top, for each node. */
function locationsOf({ nodes, locations }: Cause): GraphQLFormattedError['locations'] {
  if (!nodes) return locations;
  return nodes
    .slice(0, MAX_LOCATIONS)
    .flatMap(({ loc }) =>
      loc ? [{ line: loc.startToken.line, column: loc.startToken.column }] : [],
    );
}

export interface SubgraphRequest {
  readonly subgraph: string;
  readonly operationType: 'query' | 'mutation' | 'subscription';
  readonly query: string;
  /** Values of custom scalars are the client's own, untouched: uploads travel in them. */
  readonly variables: Record<string, unknown>;
  /** Whether custom scalars travel, so that JSON must be read and written digit for digit. */
  readonly exactNumbers: boolean;
  /** The plan's steps that this request serves. */
  readonly steps: readonly number[];
}

/** How one client request reaches the subgraphs. */
export interface Transport {
  /**
   * Resolves to the parsed response, whose shape the executor checks. The executor writes into the
   * response, so it must be plain JSON data that nothing else holds.
   */
  send(request: SubgraphRequest): Promise<unknown>;
  /** Lookups and delegated calls are split, so that a request's JSON body is no larger than this. */
  maxRequestBytes?(subgraph: string): number;
  /** Set if it uses `singleCallsOf`, for which each request must remember how it was made. @internal */
  readonly takesRequestsApart?: boolean;
}

/** A failed call whose code and message are fit for clients. Any other error is masked. */
export class SubgraphFailure extends Error {
  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The subgraph refused a request for its size, so its calls can be sent again in pieces. */
export class RequestTooLarge extends SubgraphFailure {
  constructor(
    { code, message, cause }: SubgraphFailure,
    /** What the subgraph said, if that was a GraphQL response. */
    readonly response?: unknown,
  ) {
    super(code, message, { cause });
  }
}

import type { GraphQLFormattedError } from 'graphql';
import type { Variables } from '../../planner/src/index.js';
import type { Transport } from './transport.js';

export interface ExecutionContext {
  readonly variables: Variables;
  readonly transport: Transport;
  readonly contextData?: Readonly<Record<string, unknown>>;
  /** Names in `contextData` without whose value a field fails, instead of sending null. */
  readonly requiredContextData?: ReadonlySet<string>;
  /** Past this many calls, the fields that remain fail. */
  readonly maxSubgraphCalls?: number;
  /** Equal keys are fetched once, so small responses can add up to a huge response. This bounds it. */
  readonly maxResponseItems?: number;
  /** Told of what was masked from the client. */
  onMaskedError?(subgraph: string, cause: unknown): void;
}

export interface ExecutionResult {
  data: Record<string, unknown> | null;
  errors?: GraphQLFormattedError[];
}

export const DEFAULT_MAX_SUBGRAPH_CALLS = 200;
export const DEFAULT_MAX_RESPONSE_ITEMS = 1_000_000;

/** Counts list items down, and stops the work when there are too many. */
export class ItemBudget {
  private left: number;

  constructor(private readonly limit = DEFAULT_MAX_RESPONSE_ITEMS) {
    this.left = limit;
  }

  spend(items: number): void {
    if ((this.left -= items) < 0) throw new TooManyItems(this.limit);
  }
}

export class TooManyItems extends Error {
  constructor(limit: number) {
    super(
      `The response has too many list items (Limits.MaxResponseItems is ${limit}). Ask for less at once.`,
    );
  }

  toResult(): ExecutionResult {
    return {
      data: null,
      errors: [{ message: this.message, extensions: { code: 'LIMIT_EXCEEDED' } }],
    };
  }
}

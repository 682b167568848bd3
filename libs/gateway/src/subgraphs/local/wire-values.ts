import type { ExecutionResult, GraphQLError, GraphQLFormattedError } from 'graphql';
import { ExactNumber, type SubgraphRequest } from '../../../../executor/src/index.js';
import { isPlainObject } from '../../../../common/src/index.js';
import { toRequestErrorOutcome } from '../../core/index.js';
import { ownCopy } from '../app-responses.js';

/** Variables as a scalar's `parseValue` expects them. An integer beyond 2^53 becomes a bigint. */
export function variablesOf({ variables, exactNumbers }: SubgraphRequest): Record<string, unknown> {
  if (!exactNumbers) return variables;
  return mapLeaves(variables, (leaf) => {
    if (!(leaf instanceof ExactNumber)) return leaf;
    const number = Number(leaf.text);
    return /^-?\d+$/.test(leaf.text) && !Number.isSafeInteger(number) ? BigInt(leaf.text) : number;
  }) as Record<string, unknown>;
}

/** The result as it would have come over HTTP. */
export function responseOf({ data, errors }: ExecutionResult, request: SubgraphRequest): unknown {
  const exact = (leaf: unknown): unknown =>
    typeof leaf === 'bigint' ? new ExactNumber(String(leaf)) : leaf;
  const response = {
    data: request.exactNumbers ? mapLeaves(data, exact) : data,
    errors: errors?.map(formatError),
  };
  return ownCopy(response, request);
}

/** Gives Nest's exceptions the codes that they have when a guard throws them. */
function formatError(error: GraphQLError): GraphQLFormattedError {
  const formatted = error.toJSON();
  if (formatted.extensions) return formatted;
  const [requestError] = toRequestErrorOutcome(error.originalError)?.result.errors ?? [];
  return { ...formatted, extensions: requestError?.extensions };
}

/** Instances of classes, such as dates and uploaded files, count as leaves. */
function mapLeaves(value: unknown, map: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, map));
  if (!isPlainObject(value)) return map(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapLeaves(item, map)]),
  );
}

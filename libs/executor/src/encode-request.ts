import { stringifyExactJson } from './exact-json.js';
import type { SubgraphRequest } from './transport.js';

/** A variable. Its name is a GraphQL name, and so needs no escaping. */
export type Entry = readonly [name: string, value: unknown];

const UNREAD_ENTRIES = Symbol('unread entries');

type Request = SubgraphRequest & { readonly [UNREAD_ENTRIES]?: () => readonly Entry[] | undefined };

/** A request whose variables become an object only if someone, such as a plugin, looks at them. */
export function withLazyVariables(
  rest: Omit<SubgraphRequest, 'variables'>,
  entries: readonly Entry[],
): SubgraphRequest {
  let variables: Record<string, unknown> | undefined;
  const request = {
    ...rest,
    get variables(): Record<string, unknown> {
      return (variables ??= Object.fromEntries(entries));
    },
  };
  // Not enumerable, so that a copy with other variables does not take it along.
  return Object.defineProperty(request, UNREAD_ENTRIES, {
    value: () => (variables ? undefined : entries),
  });
}

/** The JSON body that carries a request. */
export function encodeRequest(request: Request): string {
  const { query, exactNumbers } = request;
  const stringify = exactNumbers ? stringifyExactJson : JSON.stringify;
  const entries = request[UNREAD_ENTRIES]?.();
  if (!entries) return stringify({ query, variables: request.variables });
  const variables = entries.map(([name, value]) => `"${name}":${stringify(value)}`).join();
  return `{"query":${JSON.stringify(query)},"variables":{${variables}}}`;
}

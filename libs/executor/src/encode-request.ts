import { stringifyExactJson } from './exact-json.js';
import type { SubgraphRequest } from './transport.js';

/** A variable. Its name is a GraphQL name, and so needs no escaping. */
export type Entry = readonly [name: string, value: unknown];

/** A request's variables, as long as nobody has had the chance to change them. */
class Unread {
  variables: Record<string, unknown> | undefined = undefined;
  body: { readonly query: string; readonly text: string } | undefined = undefined;

  constructor(readonly entries: readonly Entry[]) {}
}

const UNREAD = Symbol('unread');

type Request = SubgraphRequest & { readonly [UNREAD]?: Unread };

const LAZY_VARIABLES: PropertyDescriptor & ThisType<Request> = {
  enumerable: true,
  configurable: true,
  get(): Record<string, unknown> {
    const unread = this[UNREAD]!;
    return (unread.variables ??= Object.fromEntries(unread.entries));
  },
  set(variables: Record<string, unknown>): void {
    this[UNREAD]!.variables = variables;
  },
};

/**
 * A request whose variables become an object only if someone, such as a plugin, looks at them. An
 * object with many keys is slow to build, and a body that was measured need not be encoded again.
 */
export function withLazyVariables(
  request: Omit<SubgraphRequest, 'variables'>,
  entries: readonly Entry[],
): SubgraphRequest {
  // Not enumerable, so that a copy with other variables does not take it along.
  Object.defineProperty(request, UNREAD, { value: new Unread(entries) });
  return Object.defineProperty(request as SubgraphRequest, 'variables', LAZY_VARIABLES);
}

export function hasUnreadVariables(request: Request): boolean {
  return request[UNREAD] !== undefined && request[UNREAD].variables === undefined;
}

/** The JSON body that carries a request. */
export function encodeRequest(request: Request): string {
  const { query, exactNumbers } = request;
  const stringify = exactNumbers ? stringifyExactJson : JSON.stringify;
  if (!hasUnreadVariables(request)) return stringify({ query, variables: request.variables });
  const unread = request[UNREAD]!;
  if (unread.body?.query === query) return unread.body.text;
  const variables = unread.entries.map(([name, value]) => `"${name}":${stringify(value)}`).join();
  unread.body = { query, text: `{"query":${JSON.stringify(query)},"variables":{${variables}}}` };
  return unread.body.text;
}

/** At least the size of the body, and exactly that if it comes near `limit`. */
export function bytesOf(request: SubgraphRequest, limit: number): number {
  const body = encodeRequest(request);
  return body.length * 3 <= limit ? body.length * 3 : Buffer.byteLength(body);
}

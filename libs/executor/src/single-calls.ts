import { countCalls, withCalls, type Batch, type CallPart } from './batch.js';
import { sameValue } from './calls.js';
import { isData, type Data } from './data.js';
import { hasUnreadVariables } from './encode-request.js';
import { readErrors, type FieldError } from './field-errors.js';
import type { Filled } from './request.js';
import { indexesByKey, unwrap, withoutFields } from './response-reader.js';
import { failedResponse, spliceResults } from './splice-results.js';
import { RequestTooLarge, SubgraphFailure, type SubgraphRequest } from './transport.js';

/** One thing that a request asks for: its root selection, one entity, or one delegated result. */
export interface SingleCall {
  /** The document that would ask for it alone. It has no operation name. */
  readonly query: string;
  readonly variables: Record<string, unknown>;
  /** The fields that lead to its result. None for a root selection, whose result is all of `data`. */
  readonly fields: readonly string[];
}

export interface SingleResult {
  /** Part of the response, not a copy. */
  readonly value: unknown;
  /** Its index, if it came in a list of results. */
  readonly position: number | undefined;
}

/** What a request was made of, and how to make others like it. */
export interface RequestOrigin {
  readonly batch: Batch;
  readonly maker: RequestMaker;
}

export interface RequestMaker {
  fill(batch: Batch, isNameless?: boolean): Filled;
  requestOf(batch: Batch): SubgraphRequest;
}

const ORIGIN = Symbol('origin');

export function withOrigin(request: SubgraphRequest, origin: RequestOrigin): SubgraphRequest {
  return Object.defineProperty(request, ORIGIN, { value: origin });
}

/** Undefined for a mutation or a subscription, and for a request that was copied or changed. */
export function singleCallsOf(
  request: SubgraphRequest & { readonly [ORIGIN]?: RequestOrigin },
): SingleCalls | undefined {
  const origin = request[ORIGIN];
  if (!origin || request.operationType !== 'query') return undefined;
  const { query, entries, aliases } = origin.maker.fill(origin.batch);
  const isIntact =
    request.query === query &&
    (hasUnreadVariables(request) || sameValue(request.variables, Object.fromEntries(entries)));
  return isIntact ? new SingleCalls(origin, aliases) : undefined;
}

/** A request taken apart, for a cache that keeps each result by itself. */
export class SingleCalls {
  private singles: readonly SingleCall[] | undefined;

  constructor(
    private readonly origin: RequestOrigin,
    private readonly aliases: readonly string[],
  ) {}

  get count(): number {
    return countCalls(this.origin.batch);
  }

  /** With the request's body, this decides what its calls are. */
  get layout(): string {
    const { root, parts } = this.origin.batch;
    return [Boolean(root), ...parts.map(({ fetch }) => fetch.join + fetch.fields.length)].join();
  }

  get calls(): readonly SingleCall[] {
    return (this.singles ??= this.takeApart());
  }

  /** A request for these calls alone, in their present order. */
  only(indexes: readonly number[]): SubgraphRequest {
    const kept = new Set(indexes);
    return this.origin.maker.requestOf(withCalls(this.origin.batch, (index) => kept.has(index)));
  }

  /**
   * The response to this request. `known` has results by the index of their call, which the executor
   * will write into, and `rest` is what came of the request for all the other calls.
   */
  responseOf(
    known: ReadonlyMap<number, unknown>,
    rest: { readonly response: unknown } | { readonly error: unknown } = { response: { data: {} } },
  ): unknown {
    const { batch, maker } = this.origin;
    const others = withCalls(batch, (index) => !known.has(index));
    const aliases = others.parts.length > 0 ? maker.fill(others).aliases : [];
    const whole = { batch, aliases: this.aliases };
    if ('response' in rest) return spliceResults(whole, known, aliases, rest.response);
    const { error } = rest;
    if (known.size === 0 || !(error instanceof SubgraphFailure) || error instanceof RequestTooLarge)
      throw error;
    const { message, code } = error;
    const failed = failedResponse({ batch: others, aliases }, { message, extensions: { code } });
    return spliceResults(whole, known, aliases, failed);
  }

  /** Each call's result in a response to this request; undefined where it is missing or has an error. */
  resultsOf(response: unknown): (SingleResult | undefined)[] {
    const { root, parts } = this.origin.batch;
    const { data, errors: rawErrors } = isData(response) ? response : ({} as Data);
    const errors = readErrors(rawErrors, (text) => text);
    const rootAliases = root?.step.outputs.map(({ alias }) => alias) ?? [];
    const known = new Set<unknown>([...rootAliases, ...this.aliases]);
    const hasUnread = Array.isArray(rawErrors) && rawErrors.length > errors.length;
    if (!isData(data) || hasUnread || errors.some(({ below }) => !known.has(below[0])))
      return this.calls.map(() => undefined);
    const errorsOf = (alias: string): FieldError[] =>
      errors.filter(({ below }) => below[0] === alias);

    const results = parts.flatMap((part, index) =>
      resultsOfPart(part, data[this.aliases[index]], errorsOf(this.aliases[index])),
    );
    if (!root) return results;
    const isWhole = rootAliases.every(
      (alias) => data[alias] !== undefined && errorsOf(alias).length === 0,
    );
    const value = Object.fromEntries(rootAliases.map((alias) => [alias, data[alias]]));
    return [isWhole ? { value, position: undefined } : undefined, ...results];
  }

  private takeApart(): SingleCall[] {
    const { batch, maker } = this.origin;
    const alone = (root: Batch['root'], parts: Batch['parts']): SingleCall => {
      const { query, entries } = maker.fill({ ...batch, root, parts }, true);
      return {
        query,
        variables: Object.fromEntries(entries),
        fields: parts[0]?.fetch.fields ?? [],
      };
    };
    const calls = batch.root ? [alone(batch.root, [])] : [];
    for (const { fetch, calls: some } of batch.parts)
      for (const call of some) calls.push(alone(undefined, [{ fetch, calls: [call] }]));
    return calls;
  }
}

function resultsOfPart(
  { fetch, calls }: CallPart,
  response: unknown,
  errors: readonly FieldError[],
): (SingleResult | undefined)[] {
  const value = unwrap(response, fetch.fields, 1);
  if (fetch.join === 'one')
    return [value === undefined || errors.length > 0 ? undefined : { value, position: undefined }];
  const failed = new Set(
    errors
      .map((error) => withoutFields({ ...error, below: error.below.slice(1) }, fetch.fields))
      .map(({ below: [index] }) => (typeof index === 'number' ? index : undefined)),
  );
  const fits = Array.isArray(value) && (fetch.join === 'key' || value.length === calls.length);
  if (!fits || failed.has(undefined)) return calls.map(() => undefined);
  const positions = fetch.join === 'key' ? indexesByKey(calls, value) : calls.map((_, at) => at);
  return positions.map((position) =>
    position === undefined || position >= value.length || failed.has(position)
      ? undefined
      : { value: value[position] as unknown, position },
  );
}

import {
  copyData,
  singleCallsOf,
  stringifyExactJson,
  SubgraphFailure,
  type SingleCalls,
  type SubgraphRequest,
} from '../../../../executor/src/index.js';
import { shortText } from '../../../../registry/src/index.js';
import { getOrCreate } from '../../../../supergraph/src/index.js';
import { HttpStatusFailure } from '../call-failure.js';
import type { HttpResponse } from '../http/http-response.js';
import type { HeaderLines } from '../http/request-headers.js';
import type { PostObserver, SubgraphEndpoint } from '../http/subgraph-endpoint.js';
import type { Caller, KeyedCall } from './cache-keys.js';
import { responseTags } from './contents/response-tags.js';
import { lifetimeOf, type ConfiguredLifetime, type Lifetime } from './lifetime.js';
import type { OperationCache } from './operation-cache.js';
import { createEntry, encodeEntry } from './cache-entry.js';
import type { Flight } from './storage/cache-store.js';
import type { EncodedEntry } from './storage/shared-entries.js';

const OUTAGES = new Set([
  'SUBGRAPH_UNAVAILABLE',
  'SUBGRAPH_TIMEOUT',
  'SUBGRAPH_CIRCUIT_OPEN',
  'SUBGRAPH_BUSY',
  'SUBGRAPH_INVALID_RESPONSE',
]);

/** A refusal such as 401 is no outage: a stale value would undo it. */
export function isOutage(error: unknown): boolean {
  if (error instanceof HttpStatusFailure) return error.status >= 500;
  return error instanceof SubgraphFailure && OUTAGES.has(error.code);
}

/** One request to a subgraph, with its final headers. */
export interface FillContext {
  readonly operation: OperationCache;
  readonly endpoint: SubgraphEndpoint;
  readonly fetch: SubgraphRequest;
  readonly single: SingleCalls;
  readonly headers: HeaderLines;
  readonly caller: Caller;
}

/** Asks the subgraph for some of a request's calls, and stores the results that may be stored. */
export class Fill implements PostObserver {
  status = 0;
  /** Only the one who began a shared call knows how old its results are, and stores them. */
  private hasJoined = false;
  private responseHeaders: readonly Buffer[] = [];

  constructor(
    private readonly context: FillContext,
    private readonly calls: readonly KeyedCall[],
    /** Absent for a refresh, which no client waits for or can cancel. */
    private readonly observer?: PostObserver,
  ) {}

  async run(): Promise<unknown> {
    const { operation, endpoint, single, headers } = this.context;
    const { flights, follower } = operation.store;
    const isWhole = this.calls.length === single.calls.length;
    const fetch = isWhole ? this.context.fetch : single.only(this.calls.map(({ index }) => index));
    if (!operation.mayWrite) return operation.sender.postUncached(endpoint, fetch, headers, this);

    let land: (failure: unknown) => void = () => undefined;
    const failure = new Promise((resolve) => (land = resolve));
    const flight = { position: follower.position, startedAt: Date.now(), failure };
    const awaited = this.calls.filter(({ document }) => document.isWorthWaitingFor);
    for (const { key } of awaited) flights.set(key, flight);
    try {
      const response = await operation.sender.postUncached(endpoint, fetch, headers, this);
      if (this.status < 300 && !this.hasJoined) {
        this.keep(flight, isWhole ? single : singleCallsOf(fetch), response);
      }
      return response;
    } catch (error) {
      land(error);
      throw error;
    } finally {
      for (const { key } of awaited) if (flights.get(key) === flight) flights.delete(key);
      land(undefined);
    }
  }

  onSent(...step: Parameters<PostObserver['onSent']>): void {
    this.observer?.onSent(...step);
  }

  onJoined(): void {
    this.hasJoined = true;
  }

  onResponse(headers: readonly Buffer[], response: HttpResponse): void {
    this.status = response.status;
    this.responseHeaders = headers;
    this.observer?.onResponse?.(headers, response);
  }

  /** A response that the cache cannot digest is still the client's. */
  private keep(flight: Flight, asked: SingleCalls | undefined, response: unknown): void {
    try {
      const lifetimes = this.lifetimes(flight);
      if (asked && lifetimes.some(Boolean)) this.store(flight, lifetimes, asked, response);
    } catch (error) {
      this.context.operation.store.health.reportFailure(error);
    }
  }

  private lifetimes({ startedAt }: Flight): (Lifetime | undefined)[] {
    const facts = { ...this.context.caller, startedAt };
    const known = new Map<ConfiguredLifetime, Lifetime | null>();
    return this.calls.map(({ document, call }, at) => {
      const configured = document.configuredLifetime(call);
      const read = (): Lifetime | null =>
        lifetimeOf(this.responseHeaders, configured, facts) ?? null;
      const lifetime = getOrCreate(known, configured, read) ?? undefined;
      if (lifetime) document.hasBeenStored = true;
      else if (document !== this.calls[at - 1]?.document) document.refusals += 1;
      return lifetime;
    });
  }

  private store(
    { position }: Flight,
    lifetimes: readonly (Lifetime | undefined)[],
    asked: SingleCalls,
    response: unknown,
  ): void {
    if (!position) return;
    const { operation, fetch } = this.context;
    const { store, keys } = operation;
    const results = asked.resultsOf(response);
    const tagsOf = responseTags(this.responseHeaders, response, results);
    const stringify = fetch.exactNumbers ? stringifyExactJson : JSON.stringify;
    const now = Date.now();
    const encoded: EncodedEntry[] = [];
    this.calls.forEach(({ key, call, document }, at) => {
      const [result, lifetime] = [results[at], lifetimes[at]];
      if (!result || !lifetime) return;
      const { objects, tags } = document.read(call).contentsOf(call, result.value);
      const contents = { objects, tags: tags.concat(tagsOf(result)).map(shortText) };
      const header = { subgraph: fetch.subgraph, ...position, lifetime, contents };
      const text = encodeEntry(header, stringify(result.value));
      if (store.set(key, createEntry(header, copyData(result.value), text), now)) {
        encoded.push({ key, text, ttlMs: lifetime.keptUntil - now });
      }
    });
    if (operation.sharesEntries) store.shared?.write(encoded, keys.settings.maxRedisBytes);
  }
}

import { isText, within } from '../../../../common/src/index.js';
import {
  copyData,
  RequestTooLarge,
  singleCallsOf,
  SubgraphFailure,
  type SingleCalls,
  type SubgraphRequest,
} from '../../../../executor/src/index.js';
import { isJsonObject } from '../../core/index.js';
import { callFailure, noMemory } from '../call-failure.js';
import type { HeaderLines } from '../http/request-headers.js';
import type { SubgraphEndpoint } from '../http/subgraph-endpoint.js';
import type { KeyedCall } from './cache-keys.js';
import { valueAt } from './contents/leaves.js';
import { Fill, isOutage, type FillContext } from './fill.js';
import type { OperationCache } from './operation-cache.js';
import { refresh } from './refresh.js';
import type { CacheEntry } from './cache-entry.js';
import type { Flight } from './storage/cache-store.js';

/** How long to wait for another's call before it is known whether its results can be stored. */
const FIRST_CALL_WAIT_MS = 1_000;

/** As `endpoint.post`. The headers must be final. */
export function postThroughCache(
  operation: OperationCache,
  endpoint: SubgraphEndpoint,
  fetch: SubgraphRequest,
  headers: HeaderLines,
): Promise<unknown> {
  const { keys, sender } = operation;
  const isEnabled = keys.settingsOf(fetch.subgraph)?.enabled ?? true;
  const single = isEnabled ? singleCallsOf(fetch) : undefined;
  if (!single) return sender.postUncached(endpoint, fetch, headers, sender);
  return new CachedRequest(operation, endpoint, fetch, single, headers).send();
}

/** One request to a subgraph, served from the cache as far as it goes. */
class CachedRequest {
  private readonly context: FillContext;
  private calls: readonly KeyedCall[] = [];
  /** By the index of their call. */
  private readonly hits = new Map<number, CacheEntry>();
  private misses: readonly KeyedCall[] = [];
  private isCaughtUp = false;
  private waitsLeft = 2;

  constructor(
    private readonly operation: OperationCache,
    endpoint: SubgraphEndpoint,
    private readonly fetch: SubgraphRequest,
    single: SingleCalls,
    headers: HeaderLines,
  ) {
    const caller = operation.keys.callerOf(endpoint, headers);
    this.context = { operation, endpoint, fetch, single, headers, caller };
  }

  /** Resolves to the response to the whole request. */
  async send(): Promise<unknown> {
    const { operation, fetch } = this;
    const { endpoint, single, caller } = this.context;
    const { keys, store } = operation;
    const isBatch = single.count > 1 && operation.mayRead;
    const requestKey = isBatch ? keys.keyRequest(endpoint, fetch, single, caller) : undefined;
    if (requestKey && (await this.hitsAsBefore(requestKey))) return this.respondFromHits();

    this.misses = this.calls = keys.keyCalls(endpoint, fetch, single.calls, caller);
    if (operation.mayRead && this.calls.some(({ document }) => document.mayBeCached)) {
      this.isCaughtUp = await operation.catchUp();
    }
    let timeout: unknown;
    if (this.isCaughtUp) {
      this.look();
      if (this.misses.length > 0 && operation.sharesEntries) await this.lookInRedis();
      // Nothing is awaited between finding no call under way and making one, or a crowd would all call.
      for (let flights; (flights = this.flightsToJoin());) timeout = await this.join(flights);
      this.refreshStale();
    }
    if (this.misses.length > 0) return timeout ? this.recover(timeout) : this.fetchMisses();
    if (requestKey)
      store.noteHits(
        requestKey,
        this.calls.map(({ index }) => this.hits.get(index)!),
      );
    return this.respondFromHits();
  }

  private async hitsAsBefore(requestKey: string): Promise<boolean> {
    const { operation } = this;
    if (!operation.store.hasServed(requestKey) || !(await operation.catchUp())) return false;
    const entries = operation.store.hitsOf(requestKey, Date.now());
    entries?.forEach((entry, index) => this.hits.set(index, entry));
    return entries !== undefined;
  }

  private respondFromHits(): unknown {
    this.operation.sender.headerCollector?.expectNoResponse();
    return this.respond();
  }

  private look(until: 'revalidateUntil' | 'errorUntil' = 'revalidateUntil'): void {
    const { store } = this.operation;
    const now = Date.now();
    const misses: KeyedCall[] = [];
    for (const call of this.misses) {
      const entry = store.get(call.key, now);
      if (entry && now < entry.lifetime[until]) {
        this.hits.set(call.index, entry);
        call.document.hasBeenStored = true;
      } else {
        misses.push(call);
      }
    }
    this.misses = misses;
  }

  private async lookInRedis(): Promise<void> {
    const { store, keys } = this.operation;
    const wanted = this.misses.flatMap(({ document, key }) => (document.mayBeCached ? [key] : []));
    if (wanted.length === 0) return;
    await store.load(wanted, this.fetch.exactNumbers, keys.settings.timeout);
    this.look();
  }

  /** The calls of others, if they are fetching all the misses. */
  private flightsToJoin(): Flight[] | undefined {
    const { store, sender } = this.operation;
    if (this.misses.length === 0 || this.waitsLeft === 0) return undefined;
    // Sharing the call itself serves equal requests even if its results cannot be stored.
    if (sender.mayShareCalls() && !this.areMissesStorable()) return undefined;
    const flights = new Set<Flight>();
    for (const { key } of this.misses) {
      const flight = store.flights.get(key);
      if (!flight || flight.position !== store.follower.position) return undefined;
      flights.add(flight);
    }
    return [...flights];
  }

  /**
   * Only what they store is shared, so never a response that forbids it. Gives their failure if it is
   * a timeout, which nobody should sit out twice.
   */
  private async join(flights: readonly Flight[]): Promise<unknown> {
    const landed = Promise.all(flights.map(({ failure }) => failure));
    const wait = (): Promise<unknown[] | undefined> =>
      this.areMissesStorable() ? landed : within(FIRST_CALL_WAIT_MS, landed);
    // With no room to wait, it tries a call of its own, which the bulkhead judges too.
    const failures = await this.context.endpoint.bulkhead
      .follow(this.operation.request, wait)
      .catch(() => undefined);
    this.look();
    const failed = (code: string): unknown =>
      failures?.find((it) => it instanceof SubgraphFailure && it.code === code);
    const timeout = failed('SUBGRAPH_TIMEOUT');
    // If their caller left or an invalidation overtook them, one more call will do for all who waited.
    const isOvertaken = flights[0].position !== this.operation.store.follower.position;
    const mayRepeat = !timeout && (isOvertaken || failed('REQUEST_CANCELLED'));
    this.waitsLeft = mayRepeat ? this.waitsLeft - 1 : 0;
    return timeout;
  }

  private areMissesStorable(): boolean {
    return this.misses.every(({ document }) => document.hasBeenStored);
  }

  private refreshStale(): void {
    if (!this.operation.mayWrite) return;
    const now = Date.now();
    const stale = new Map<KeyedCall, CacheEntry>();
    for (const [index, entry] of this.hits) {
      if (now >= entry.lifetime.freshUntil && now >= entry.refreshAfter) {
        stale.set(this.calls[index], entry);
      }
    }
    if (stale.size > 0) void refresh(this.context, stale);
  }

  private async fetchMisses(): Promise<unknown> {
    const { request, sender, store } = this.operation;
    const { subgraph } = this.fetch;
    if (request.cancelled) throw callFailure('REQUEST_CANCELLED', subgraph);
    const fill = new Fill(this.context, this.misses, sender);
    let response: unknown;
    try {
      response = await fill.run();
    } catch (error) {
      return this.recover(error);
    } finally {
      for (const { document } of this.misses) store.counts.misses += Number(document.hasBeenStored);
    }
    if (fill.status >= 500 && this.useStale()) {
      return this.afterFailure(
        callFailure('SUBGRAPH_HTTP_ERROR', subgraph, `status ${fill.status}`),
      );
    }
    if (this.hits.size === 0) return response;
    const error = refusalIn(response);
    return this.respond(error ? { error } : { response });
  }

  private recover(error: unknown): unknown {
    if (isOutage(error)) this.useStale();
    // The executor splits a request that is too large, and sends the parts through here again.
    if (this.hits.size === 0 || error instanceof RequestTooLarge) throw error;
    return this.afterFailure(error);
  }

  /** Takes what `stale-if-error` allows. False if that is nothing. */
  private useStale(): boolean {
    const missing = this.misses.length;
    if (this.isCaughtUp) this.look('errorUntil');
    return this.misses.length < missing;
  }

  private afterFailure(error: unknown): unknown {
    this.operation.sender.logFailure(this.fetch.subgraph, error);
    return this.respond(this.misses.length > 0 ? { error } : undefined);
  }

  private respond(rest?: Parameters<SingleCalls['responseOf']>[1]): unknown {
    let bytes = 0;
    for (const entry of this.hits.values()) bytes += entry.bytes;
    if (this.operation.request.memory?.take(bytes) === false) throw noMemory('its cached results');
    const known = new Map<number, unknown>();
    for (const [index, { value }] of this.hits) known.set(index, copyData(value));
    this.operation.store.counts.hits += known.size;
    this.operation.noteServed(this.hits.values());
    return this.context.single.responseOf(known, rest);
  }
}

/** A response with no data, whose errors blame no field. It fails the misses, and leaves the hits. */
function refusalIn(response: unknown): SubgraphFailure | undefined {
  const { data, errors } = isJsonObject(response) ? response : {};
  if (isJsonObject(data) || !Array.isArray(errors)) return undefined;
  if (errors.some((error) => Array.isArray(valueAt(error, ['path'])))) return undefined;
  const message = valueAt(errors[0], ['message']);
  const code = valueAt(errors[0], ['extensions', 'code']);
  if (!isText(message)) return undefined;
  return new SubgraphFailure(isText(code) ? code : 'SUBGRAPH_REQUEST_FAILED', message);
}

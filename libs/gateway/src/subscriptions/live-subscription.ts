import { isDeepStrictEqual } from 'node:util';
import type { GraphQLFormattedError } from 'graphql';
import {
  completeEvent,
  copyData,
  SubgraphFailure,
  subscriptionRequest,
  type SubgraphRequest,
} from '../../../executor/src/index.js';
import {
  heapBytes,
  serialiseResult,
  type Capacity,
  type GatewayRequest,
  type GatewayResult,
  type GatewaySettingsHost,
  type MemoryAccount,
  type SubscriptionOutcome,
} from '../core/index.js';
import type { OperationPipeline } from '../pipeline/index.js';
import {
  ResponseExtensions,
  type Unsubscribe,
  type UpstreamListener,
  type Upstreams,
} from '../subgraphs/index.js';
import { eventReader, type EventReader } from './event-reader.js';
import { tooSlow, type ResultSink } from './result-sink.js';
import { TokenExpiry } from './token-expiry.js';

export interface SubscriptionServices {
  readonly pipeline: OperationPipeline;
  readonly upstreams: Upstreams;
  readonly settings: GatewaySettingsHost;
  readonly capacity: Capacity;
}

/** A stream from a subgraph, and what it was opened with. */
interface OpenStream {
  readonly fetch: SubgraphRequest;
  readonly url: string | undefined;
  readonly headers: GatewayRequest['subgraphHeaders'];
  /** Makes its events fit the current plan. */
  read: EventReader;
}

interface WaitingEvent {
  readonly event: unknown;
  readonly bytes: number;
  /** The memory that it is charged at. */
  readonly held: number;
}

/** Events whose fetches may be under way together. They are still delivered in order. */
const EVENTS_AT_ONCE = 16;
/** What an event takes once it is parsed and copied, for each byte that it came in. */
const HEAP_PER_EVENT_BYTE = 8;

/**
 * One client's subscription: receives events, fetches their fields from other subgraphs, and
 * delivers them in order.
 * After a change of the schema or the settings it delivers nothing until it has been checked again.
 */
export class LiveSubscription implements UpstreamListener {
  private readonly expiry: TokenExpiry;
  private stream: OpenStream | undefined;
  private unsubscribe: Unsubscribe | undefined;
  /** An event stays here until it is delivered, in case it must be completed under a new plan. */
  private waiting: WaitingEvent[] = [];
  private waitingBytes = 0;
  private readonly memory: MemoryAccount;
  private delivering: Promise<void> | undefined;
  private checking: Promise<void> | undefined;
  /** No further event is taken. Those that are waiting are still delivered. */
  private ending = false;
  /** The caller may have no more events. */
  private revoked = false;

  constructor(
    private readonly services: SubscriptionServices,
    readonly request: GatewayRequest,
    private outcome: SubscriptionOutcome,
    private readonly sink: ResultSink,
  ) {
    this.expiry = new TokenExpiry(request);
    this.memory = services.capacity.open();
  }

  start(): void {
    if (this.isOutdated) void this.recheck();
    else this.follow();
  }

  /** Whether the schema or the settings have changed since it was last checked. */
  get isOutdated(): boolean {
    return !this.revoked && !this.outcome.isCurrent();
  }

  /** Moves to the current schema and settings, or ends if they refuse it. Never rejects. */
  recheck(): Promise<void> {
    return (this.checking ??= this.checkUntilCurrent()
      .catch((error: unknown) => this.revoke(() => this.sendFailure(error)))
      .finally(() => (this.checking = undefined)));
  }

  /** Lets go of everything, for a request that was cancelled. */
  release(): void {
    this.ending = this.revoked = true;
    this.dropWaiting();
    this.memory.close();
    this.leaveUpstream();
    this.expiry.stop();
  }

  next(event: unknown, bytes: number): Promise<void> | undefined {
    const { maxBufferedBytes } = this.services.settings.current.subscriptions;
    if (this.waitingBytes > maxBufferedBytes) {
      this.dropWaiting();
      return void this.endWith(() => this.sendErrors([tooSlow(maxBufferedBytes)]));
    }
    const held = bytes * HEAP_PER_EVENT_BYTE || 2 * heapBytes(event);
    const fits = this.memory.take(held);
    // A source that is pulled gives no size, and waits when told to. One that pushes must be left.
    if (!fits && bytes > 0 && this.waiting.length > 0) {
      this.dropWaiting();
      return void this.fail(this.services.capacity.refusal());
    }
    if (!fits) this.memory.add(held);
    this.waiting.push({ event, bytes, held });
    this.waitingBytes += bytes;
    this.delivering ??= this.deliverWaiting();
    return !fits || this.waiting.length >= EVENTS_AT_ONCE ? this.delivering : undefined;
  }

  complete(): void {
    this.endWith(() => this.sink.complete());
  }

  refuse(response: unknown): void {
    this.endWith(async () => {
      const { outcome } = this;
      const result = await this.completeEvent(response);
      if (result.errors) return this.sendErrors(result.errors);
      await this.deliver(result, outcome);
      this.sink.complete();
    });
  }

  fail(error: unknown): void {
    const subgraph = this.stream?.fetch.subgraph ?? '';
    const { upstreams, pipeline } = this.services;
    const errors =
      error instanceof SubgraphFailure
        ? upstreams.explain(this.request, subgraph, error)
        : (pipeline.refuse(this.request, error).result.errors ?? []);
    this.endWith(() => this.sendErrors(errors));
  }

  private async checkUntilCurrent(): Promise<void> {
    while (this.isOutdated) {
      const outcome = await this.services.pipeline.recheck(this.request);
      if (this.revoked) return;
      if (outcome.kind === 'requestError') {
        return this.revoke(() => this.sendErrors(outcome.result.errors ?? []));
      }
      this.outcome = outcome;
      this.follow();
    }
  }

  /** Keeps the stream if it gives all that the plan needs, and otherwise opens a new one. */
  private follow(): void {
    const { request, stream, outcome } = this;
    const fetch = subscriptionRequest(outcome.plan, outcome.context);
    if ('data' in fetch) return this.revoke(() => this.sendLast(fetch));
    this.expiry.watch();

    const url = request.graph?.endpoints.get(fetch.subgraph);
    const headers = { ...request.subgraphHeaders };
    const isSameCaller = stream !== undefined && isDeepStrictEqual(stream.headers, headers);
    const read = isSameCaller ? eventReader(stream.fetch, fetch) : undefined;
    if (stream && read) {
      stream.read = read;
      if (stream.url === url) return;
    }
    // They were asked for with other fields, arguments or credentials.
    if (!read) this.dropWaiting();
    if (this.ending) return;
    this.leaveUpstream();
    this.stream = { fetch, url, headers, read: copyData };
    this.unsubscribe = this.services.upstreams.subscribe(request, fetch, this);
  }

  private async deliverWaiting(): Promise<void> {
    try {
      while (this.waiting.length > 0) {
        await (this.isOutdated ? this.recheck() : this.deliverBatch());
      }
    } catch (error) {
      this.dropWaiting();
      this.fail(error);
    }
    this.delivering = undefined;
  }

  private async deliverBatch(): Promise<void> {
    const { outcome } = this;
    const batch = this.waiting.slice(0, EVENTS_AT_ONCE);
    const results = await Promise.all(batch.map(({ event }) => this.completeEvent(event)));
    for (const [index, event] of batch.entries()) {
      if (this.waiting[0] !== event || !(await this.deliver(results[index], outcome))) return;
      if (this.waiting[0] !== event) continue;
      this.waiting.shift();
      this.waitingBytes -= event.bytes;
      this.memory.add(-event.held);
    }
  }

  private async completeEvent(event: unknown): Promise<GatewayResult> {
    const { plan, context } = this.outcome;
    const extensions = ResponseExtensions.under(this.services.settings.current.responseExtensions);
    extensions?.note(event);
    const result = await completeEvent(
      plan,
      this.stream?.read(event),
      extensions?.watch(context) ?? context,
    );
    extensions?.moveTo(result);
    return this.services.capacity.fitting(result);
  }

  /** False if the result was withheld, as the plan that made it is no longer in force. */
  private async deliver(result: GatewayResult, outcome: SubscriptionOutcome): Promise<boolean> {
    const isInForce = (): boolean => !this.revoked && outcome === this.outcome && !this.isOutdated;
    if (isInForce()) await this.services.pipeline.present(this.request, result);
    if (!isInForce()) return false;
    this.sink.next(serialiseResult(this.request, result));
    return true;
  }

  /** For a result that holds no subgraph's data. */
  private async sendLast(result: GatewayResult): Promise<void> {
    this.sink.next(JSON.stringify(await this.services.pipeline.present(this.request, result)));
    this.sink.complete();
  }

  private async sendErrors(errors: readonly GraphQLFormattedError[]): Promise<void> {
    const result = await this.services.pipeline.present<GatewayResult>(this.request, { errors });
    this.sink.error(result.errors ?? []);
  }

  private sendFailure(error: unknown): void {
    this.sink.error(this.services.pipeline.refuse(this.request, error).result.errors ?? []);
  }

  /** Ends after the events that are waiting. */
  private endWith(last: () => void | Promise<void>): void {
    if (this.ending) return;
    this.ending = true;
    this.leaveUpstream();
    Promise.resolve(this.delivering)
      .then(() => (this.revoked ? undefined : last()))
      .catch((error: unknown) => this.sendFailure(error));
  }

  /** Ends at once, without the events that are waiting. */
  private revoke(last: () => void | Promise<void>): void {
    if (this.revoked) return;
    this.release();
    Promise.resolve(last()).catch((error: unknown) => this.sendFailure(error));
  }

  private dropWaiting(): void {
    this.waiting = [];
    this.waitingBytes = 0;
    this.memory.add(-this.memory.bytes);
  }

  private leaveUpstream(): void {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
  }
}

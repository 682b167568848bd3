import type { GraphQLFormattedError } from 'graphql';
import {
  completeEvent,
  encodeRequest,
  stringifyExactJson,
  subscriptionRequest,
  type SubgraphRequest,
} from '../../../executor/src/index.js';
import type {
  GatewayRequest,
  GatewayResult,
  OperationPipeline,
  SubscriptionOutcome,
} from '../pipeline/index.js';
import type { GatewaySettingsHost } from '../settings/index.js';
import { codedError, tooSlow, type ResultSink } from './result-sink.js';
import type { Unsubscribe, UpstreamListener } from './upstream/upstream.js';
import type { Upstreams } from './upstream/upstreams.js';

export interface SubscriptionServices {
  readonly pipeline: OperationPipeline;
  readonly upstreams: Upstreams;
  readonly settings: GatewaySettingsHost;
}

/** An event keeps the plan that it was asked for under, across a reload. */
interface WaitingEvent {
  readonly event: unknown;
  readonly bytes: number;
  readonly outcome: SubscriptionOutcome;
}

/** Events whose fetches may be under way together. They are still delivered in order. */
const EVENTS_AT_ONCE = 16;

/** One client's subscription: hears its upstream, completes each event, and delivers in order. */
export class LiveSubscription implements UpstreamListener {
  private upstream: { subgraph: string; identity: string; unsubscribe: Unsubscribe } | undefined;
  private waiting: WaitingEvent[] = [];
  private waitingBytes = 0;
  private delivering: Promise<void> | undefined;
  private ending = false;

  constructor(
    private readonly services: SubscriptionServices,
    readonly request: GatewayRequest,
    private outcome: SubscriptionOutcome,
    private readonly sink: ResultSink,
  ) {}

  /** Starts, or after a reload goes on with the same upstream if that would be asked the same. */
  follow(): void {
    const fetch = subscriptionRequest(this.outcome.plan, this.outcome.context);
    if ('data' in fetch) return this.endWith(() => this.deliverLast(fetch));
    const identity = this.identityOf(fetch);
    if (identity === this.upstream?.identity) return;
    this.leaveUpstream();
    const unsubscribe = this.services.upstreams.subscribe(this.request, fetch, this);
    this.upstream = { subgraph: fetch.subgraph, identity, unsubscribe };
  }

  /** Moves to the graph that is served now, or ends if it has no place there. */
  reload(): void {
    if (this.ending) return;
    const outcome = this.services.pipeline.replan(this.request);
    if (outcome.kind === 'subscription') {
      this.outcome = outcome;
      return this.follow();
    }
    const message = 'The schema has changed, and this subscription is no longer valid.';
    this.endWithErrors([codedError('SCHEMA_CHANGED', message), ...(outcome.result.errors ?? [])]);
  }

  /** Lets go of everything, for a request that was cancelled. */
  release(): void {
    this.ending = true;
    this.waiting = [];
    this.leaveUpstream();
  }

  next(event: unknown, bytes: number): Promise<void> | undefined {
    const { maxBufferedBytes } = this.services.settings.current.subscriptions;
    if (this.waitingBytes > maxBufferedBytes) {
      this.waiting = [];
      return void this.endWithErrors([tooSlow(maxBufferedBytes)]);
    }
    this.waiting.push({ event, bytes, outcome: this.outcome });
    this.waitingBytes += bytes;
    this.delivering ??= this.deliverWaiting();
    return this.waiting.length >= EVENTS_AT_ONCE ? this.delivering : undefined;
  }

  complete(): void {
    this.endWith(() => this.sink.complete());
  }

  refuse(response: unknown): void {
    const { plan, context } = this.outcome;
    this.endWith(async () => {
      const result = await completeEvent(plan, response, context);
      await (result.errors ? this.deliverErrors(result.errors) : this.deliverLast(result));
    });
  }

  fail(error: unknown): void {
    const subgraph = this.upstream?.subgraph ?? '';
    this.endWithErrors(this.services.upstreams.explain(this.request, subgraph, error));
  }

  private async deliverWaiting(): Promise<void> {
    try {
      while (this.waiting.length > 0) {
        const batch = this.waiting.splice(0, EVENTS_AT_ONCE);
        const results = await Promise.all(
          batch.map(({ event, outcome }) => completeEvent(outcome.plan, event, outcome.context)),
        );
        for (const [index, { bytes, outcome }] of batch.entries()) {
          this.waitingBytes -= bytes;
          await this.deliver(results[index], outcome);
        }
      }
    } catch (error) {
      this.waiting = [];
      this.fail(error);
    }
    this.delivering = undefined;
  }

  private async deliver(result: GatewayResult, { plan }: SubscriptionOutcome): Promise<void> {
    if (this.request.cancelled) return;
    await this.services.pipeline.present(this.request, result);
    this.sink.next(plan.exactNumbers ? stringifyExactJson(result) : JSON.stringify(result));
  }

  private async deliverLast(result: GatewayResult): Promise<void> {
    await this.deliver(result, this.outcome);
    this.sink.complete();
  }

  private async deliverErrors(errors: readonly GraphQLFormattedError[]): Promise<void> {
    const result = await this.services.pipeline.present(this.request, { errors });
    this.sink.error(result.errors);
  }

  private endWithErrors(errors: readonly GraphQLFormattedError[]): void {
    this.endWith(() => this.deliverErrors(errors));
  }

  /** The events that have come already go first. */
  private endWith(last: () => void | Promise<void>): void {
    if (this.ending) return;
    this.ending = true;
    this.leaveUpstream();
    Promise.resolve(this.delivering)
      .then(last)
      .catch((error: unknown) =>
        this.sink.error(this.services.pipeline.refuse(this.request, error).result.errors ?? []),
      );
  }

  private leaveUpstream(): void {
    this.upstream?.unsubscribe();
    this.upstream = undefined;
  }

  private identityOf(fetch: SubgraphRequest): string {
    const url = this.request.graph?.endpoints.get(fetch.subgraph);
    return `${fetch.subgraph} ${url} ${encodeRequest(fetch)}`;
  }
}

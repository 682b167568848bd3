import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import {
  Capacity,
  GatewaySettingsHost,
  serialiseResult,
  type GatewayRequest,
  type GatewayResult,
  type Outcome,
  type SubscriptionOutcome,
} from '../core/index.js';
import { EarlyRequestErrors, OperationPipeline } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';
import { Upstreams } from '../subgraphs/index.js';
import { LiveSubscription, type SubscriptionServices } from './live-subscription.js';
import { codedError, type ResultSink } from './result-sink.js';

/** Subscriptions are checked again in groups, so that their clients do not all reconnect at once. */
const RECHECKS_AT_ONCE = 100;
const RECHECK_PAUSE_MS = 10;

const CANCELLED = codedError('REQUEST_CANCELLED', 'The gateway ended the subscription.');

/** Streams the outcome of any operation to a sink, and has open subscriptions checked again. */
@Injectable()
export class ResultStreams implements SubscriptionServices {
  private readonly open = new Set<LiveSubscription>();

  constructor(
    readonly pipeline: OperationPipeline,
    readonly upstreams: Upstreams,
    readonly settings: GatewaySettingsHost,
    readonly earlyErrors: EarlyRequestErrors,
    readonly capacity: Capacity,
    liveGraph: LiveGraph,
  ) {
    liveGraph.events$.subscribe((event) => {
      if (event.type === 'swap') void this.recheckAll();
    });
    settings.changes$.subscribe(() => void this.recheckAll());
  }

  /** Never rejects. The sink must cancel the request when it is ended. */
  async stream(request: GatewayRequest, outcome: Outcome, sink: ResultSink): Promise<void> {
    try {
      if (outcome.kind === 'subscription') return this.subscribe(request, outcome, sink);
      if (outcome.kind === 'requestError') return sink.error(outcome.result.errors ?? []);
      const results = outcome.kind === 'deferred' ? outcome.parts : [outcome.result];
      for await (const result of results) sink.next(serialiseResult(request, result));
      sink.complete();
    } catch (error) {
      sink.error(this.pipeline.refuse(request, error).result.errors ?? []);
    }
  }

  private subscribe(request: GatewayRequest, outcome: SubscriptionOutcome, sink: ResultSink): void {
    const { maxOpen } = this.settings.current.subscriptions;
    if (this.open.size >= maxOpen) {
      const message = `${maxOpen} subscriptions are open (Subscriptions.MaxOpen). Try again later.`;
      const result: GatewayResult = { errors: [codedError('LIMIT_EXCEEDED', message)] };
      return void this.pipeline
        .present(request, result)
        .then(({ errors = [] }) => sink.error(errors));
    }
    const subscription = new LiveSubscription(this, request, outcome, sink);
    this.open.add(subscription);
    this.releaseOnCancel(subscription, sink);
    if (!request.cancelled) subscription.start();
  }

  private releaseOnCancel(subscription: LiveSubscription, sink: ResultSink): void {
    subscription.request.onCancel(() => {
      this.open.delete(subscription);
      subscription.release();
      // This reaches the client after a plugin's `cancel()` or a token's expiry. Otherwise the sink has ended already.
      sink.error([subscription.request.cancelReason ?? CANCELLED]);
    });
  }

  /** One that has an event to deliver does not wait for this. */
  private async recheckAll(): Promise<void> {
    // The other listeners to the change, such as the access plugins, must have taken it in.
    await sleep(0);
    let started = 0;
    for (const subscription of this.open) {
      if (!subscription.isOutdated) continue;
      void subscription.recheck();
      if (++started % RECHECKS_AT_ONCE === 0) await sleep(RECHECK_PAUSE_MS);
    }
  }
}

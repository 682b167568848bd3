import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { LiveGraph } from '../graph/index.js';
import {
  EarlyRefusals,
  OperationPipeline,
  serialiseResult,
  type GatewayRequest,
  type Outcome,
  type SubscriptionOutcome,
} from '../pipeline/index.js';
import { GatewaySettingsHost } from '../settings/index.js';
import { LiveSubscription, type SubscriptionServices } from './live-subscription.js';
import { codedError, type ResultSink } from './result-sink.js';
import { Upstreams } from './upstream/upstreams.js';

/** A reload works through subscriptions in turns, so that their clients do not all return at once. */
const RELOADS_PER_TURN = 100;
const PAUSE_BETWEEN_TURNS_MS = 10;

const CANCELLED = codedError('REQUEST_CANCELLED', 'The gateway ended the subscription.');

/** Streams the outcome of any operation to a sink, and sees subscriptions through reloads. */
@Injectable()
export class ResultStreams implements SubscriptionServices {
  private readonly open = new Set<LiveSubscription>();

  constructor(
    readonly pipeline: OperationPipeline,
    readonly upstreams: Upstreams,
    readonly settings: GatewaySettingsHost,
    readonly earlyRefusals: EarlyRefusals,
    private readonly liveGraph: LiveGraph,
  ) {
    liveGraph.events$.subscribe((event) => {
      if (event.type === 'swap') void this.reloadAll();
    });
  }

  /** Never rejects. The sink must cancel the request when it is ended. */
  async stream(request: GatewayRequest, outcome: Outcome, sink: ResultSink): Promise<void> {
    try {
      if (outcome.kind === 'subscription') return this.subscribe(request, outcome, sink);
      if (outcome.kind === 'refused') return sink.error(outcome.result.errors ?? []);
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
      const refusal = { errors: [codedError('LIMIT_EXCEEDED', message)] };
      return void this.pipeline.present(request, refusal).then(({ errors }) => sink.error(errors));
    }
    const subscription = new LiveSubscription(this, request, outcome, sink);
    this.open.add(subscription);
    this.releaseOnCancel(subscription, sink);
    if (request.cancelled) return;
    if (request.graph === this.liveGraph.current) subscription.follow();
    else subscription.reload();
  }

  private releaseOnCancel(subscription: LiveSubscription, sink: ResultSink): void {
    subscription.request.onCancel(() => {
      this.open.delete(subscription);
      subscription.release();
      // Heard only if a plugin cancelled: in every other case the sink has ended already.
      sink.error([subscription.request.cancelReason ?? CANCELLED]);
    });
  }

  private async reloadAll(): Promise<void> {
    let reloaded = 0;
    for (const subscription of this.open) {
      if (subscription.request.graph === this.liveGraph.current) continue;
      try {
        subscription.reload();
      } catch (error) {
        subscription.fail(error);
      }
      if (++reloaded % RELOADS_PER_TURN === 0) await sleep(PAUSE_BETWEEN_TURNS_MS);
    }
  }
}

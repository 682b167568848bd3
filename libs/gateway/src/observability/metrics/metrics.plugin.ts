import type { OnModuleInit } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import { Registry } from '../../../../registry/src/index.js';
import { AdminError, AdminServer, type AdminResponse } from '../../admin/index.js';
import {
  GatewayPlugin,
  GatewaySettingsHost,
  type GatewayRequest,
  type GatewayResult,
  type SubgraphCall,
} from '../../core/index.js';
import { EarlyRequestErrors, type EarlyRequestError } from '../../pipeline/index.js';
import { LiveGraph } from '../../schema/index.js';
import { ResultCache } from '../../subgraphs/index.js';
import { codeLabelOf } from '../error-codes.js';
import { errorsIn, isErrorResponse } from '../outcomes.js';
import { GraphTotals } from './graph-totals.js';
import type { CallOutcome, Instruments, Readings } from './instruments.js';

interface Progress {
  /** Undefined if the operation was refused before it reached the plugins. */
  readonly startedAt?: number;
  /** Set while it is counted as an open subscription. */
  close?: () => void;
  outcome?: 'success' | 'error' | 'refused';
}

/** Counts operations and subgraph calls, and serves `/metrics` on the admin port. */
@GatewayPlugin({ order: -1000 })
export class MetricsPlugin implements GatewayPlugin, OnModuleInit {
  private instruments: Instruments | undefined;
  private readonly totals: GraphTotals;
  private readonly progress = new WeakMap<GatewayRequest, Progress>();

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly admin: AdminServer,
    private readonly liveGraph: LiveGraph,
    private readonly registry: Registry,
    private readonly cache: ResultCache,
    earlyErrors: EarlyRequestErrors,
  ) {
    earlyErrors.subscribe((error) => this.countEarlyError(error));
    this.totals = new GraphTotals(liveGraph);
    admin.route({ method: 'GET', path: '/metrics', handle: () => this.scrape() });
    settings.options.workerGroup?.provideMetrics(async () =>
      (await this.load()).read(this.readings()).getMetricsAsJSON(),
    );
  }

  get enabled(): boolean {
    return this.admin.enabled && this.settings.current.observability.metrics;
  }

  /** If an edit switches metrics on later, counting begins with the first scrape. */
  async onModuleInit(): Promise<void> {
    if (this.enabled) await this.load();
  }

  onRequest(request: GatewayRequest): void {
    this.progress.set(request, { startedAt: performance.now() });
  }

  onPlan(request: GatewayRequest): void {
    const gauge = this.instruments?.subscriptions;
    if (!gauge || request.operation?.type !== 'subscription') return;
    const progress = this.progressOf(request);
    gauge.inc();
    progress.close = () => {
      progress.close = undefined;
      gauge.dec();
    };
    // `onComplete` is not called if metrics are switched off meanwhile.
    request.onCancel(() => progress.close?.());
  }

  async onSubgraphCall(call: SubgraphCall, next: () => Promise<unknown>): Promise<unknown> {
    const startedAt = performance.now();
    let outcome: CallOutcome = 'failed';
    try {
      const response = await next();
      outcome = isErrorResponse(response) ? 'error' : 'success';
      return response;
    } finally {
      if (outcome === 'failed' && call.request.cancelled) outcome = 'cancelled';
      this.instruments?.countCall(call.fetch.subgraph, outcome, secondsSince(startedAt));
    }
  }

  onResponse(request: GatewayRequest, result: GatewayResult): void {
    const progress = this.progressOf(request);
    const errors = errorsIn(result);
    this.countErrors(errors);
    if (errors.length === 0) progress.outcome ??= 'success';
    else progress.outcome = progress.outcome || 'data' in result ? 'error' : 'refused';
  }

  onComplete(request: GatewayRequest): void {
    const { instruments } = this;
    if (!instruments) return;
    // The reason that a plugin gives for ending a subscription does not pass `onResponse`.
    if (request.cancelReason && request.operation?.type === 'subscription') {
      this.countErrors([request.cancelReason]);
      this.progressOf(request).outcome = 'error';
    }
    const { startedAt, close, outcome = 'success' } = this.progressOf(request);
    const type = request.operation?.type ?? 'unknown';
    instruments.operations.inc({ type, transport: request.origin.transport, outcome });
    close?.();
    if (startedAt !== undefined && type !== 'subscription') {
      instruments.durations.observe({ type }, secondsSince(startedAt));
    }
  }

  private countEarlyError({ transport, errors }: EarlyRequestError): void {
    if (!this.enabled) return;
    this.instruments?.operations.inc({ type: 'unknown', transport, outcome: 'refused' });
    this.countErrors(errors);
  }

  private countErrors(errors: readonly GraphQLFormattedError[]): void {
    for (const error of errors) this.instruments?.errors.inc({ code: codeLabelOf(error) });
  }

  private progressOf(request: GatewayRequest): Progress {
    let progress = this.progress.get(request);
    if (!progress) this.progress.set(request, (progress = {}));
    return progress;
  }

  private async load(): Promise<Instruments> {
    const { Instruments } = await import('./instruments.js');
    return (this.instruments ??= new Instruments());
  }

  private async scrape(): Promise<AdminResponse> {
    if (!this.enabled) throw new AdminError(404, 'Metrics are off (Observability.Metrics).');
    const instruments = await this.load();
    const { workerGroup } = this.settings.options;
    const body = await (workerGroup?.totalMetrics() ?? instruments.read(this.readings()).metrics());
    return { headers: { 'content-type': instruments.contentType }, body };
  }

  private readings(): Readings {
    const { totals, liveGraph } = this;
    return {
      isReady: liveGraph.current !== undefined,
      reloads: totals.reloads,
      cache: this.cache.counts,
      planCache: {
        hits: totals.planCache('hits'),
        misses: totals.planCache('misses'),
        bytes: liveGraph.current?.planner.stats.bytes ?? 0,
      },
      services: liveGraph.status.services,
      isRedisConnected: this.settings.current.redis
        ? this.registry.state.status === 'connected'
        : undefined,
    };
  }
}

function secondsSince(startedAt: number): number {
  return (performance.now() - startedAt) / 1000;
}

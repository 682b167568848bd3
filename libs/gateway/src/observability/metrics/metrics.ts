import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import { AdminError, AdminServer, type AdminResponse } from '../../admin/index.js';
import {
  GatewaySettingsHost,
  Observers,
  type GatewayObserver,
  type ObservedCall,
  type ObservedOperation,
} from '../../core/index.js';
import { EarlyRequestErrors, type EarlyRequestError } from '../../pipeline/index.js';
import { codeLabelOf } from '../error-codes.js';
import { GatewayReadings } from './gateway-readings.js';
import type { Instruments } from './instruments.js';

/** Counts operations and subgraph calls, and serves `/metrics` on the admin port. */
@Injectable()
export class Metrics implements GatewayObserver, OnModuleInit, OnApplicationShutdown {
  private instruments: Instruments | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly admin: AdminServer,
    private readonly readings: GatewayReadings,
    earlyErrors: EarlyRequestErrors,
    observers: Observers,
  ) {
    observers.add(this);
    earlyErrors.subscribe((error) => this.countEarlyError(error));
    admin.route({ method: 'GET', path: '/metrics', handle: () => this.scrape() });
    settings.options.workerGroup?.provideMetrics(async () =>
      (await this.load()).read(readings.take()).getMetricsAsJSON(),
    );
  }

  get enabled(): boolean {
    return this.admin.enabled && this.settings.current.observability.metrics;
  }

  /** If an edit switches metrics on later, counting begins with the first scrape. */
  async onModuleInit(): Promise<void> {
    if (this.enabled) await this.load();
  }

  onApplicationShutdown(): void {
    this.instruments?.eventLoop.stop();
  }

  onSubscription({ request }: ObservedOperation): void {
    const gauge = this.instruments?.subscriptions;
    gauge?.inc();
    request.onCancel(() => gauge?.dec());
  }

  onErrors(errors: readonly GraphQLFormattedError[]): void {
    for (const error of errors) this.instruments?.errors.inc({ code: codeLabelOf(error) });
  }

  onOperationEnd({ request, outcome, admittedAt, endedAt }: ObservedOperation): void {
    const { instruments } = this;
    if (!instruments) return;
    const type = request.operation?.type ?? 'unknown';
    instruments.operations.inc({ type, transport: request.origin.transport, outcome });
    if (request.cost !== undefined) instruments.countCost(request.cost);
    if (admittedAt !== undefined && type !== 'subscription') {
      instruments.durations.observe({ type }, (endedAt - admittedAt) / 1000);
    }
  }

  onCallEnd({ subgraph, outcome, ms }: ObservedCall): void {
    this.instruments?.countCall(subgraph, outcome, ms / 1000);
  }

  private countEarlyError({ transport, errors }: EarlyRequestError): void {
    if (!this.enabled) return;
    this.instruments?.operations.inc({ type: 'unknown', transport, outcome: 'refused' });
    this.onErrors(errors);
  }

  private async load(): Promise<Instruments> {
    const { Instruments } = await import('./instruments.js');
    return (this.instruments ??= new Instruments());
  }

  private async scrape(): Promise<AdminResponse> {
    if (!this.enabled) throw new AdminError(404, 'Metrics are off (Observability.Metrics).');
    const instruments = await this.load();
    const total = this.settings.options.workerGroup?.totalMetrics();
    const body = await (total ?? instruments.read(this.readings.take()).metrics());
    return { headers: { 'content-type': instruments.contentType }, body };
  }
}

import { Logger, type OnModuleInit } from '@nestjs/common';
import { messageOf } from '../../../../common/src/index.js';
import {
  GatewayPlugin,
  GatewaySettingsHost,
  type GatewayRequest,
  type GatewayResult,
  type SubgraphCall,
} from '../../core/index.js';
import type { Spans } from './spans.js';

/** Makes OpenTelemetry spans through the API alone: the app chooses the SDK and the exporter. */
@GatewayPlugin({ order: -900 })
export class TracingPlugin implements GatewayPlugin, OnModuleInit {
  private spans: Spans | undefined;

  constructor(private readonly settings: GatewaySettingsHost) {
    settings.changes$.subscribe(() => {
      this.load().catch((error: unknown) => new Logger('Tracing').error(messageOf(error)));
    });
  }

  get enabled(): boolean {
    return this.settings.current.observability.tracing;
  }

  onModuleInit(): Promise<void> {
    return this.load();
  }

  onRequest(request: GatewayRequest): void {
    this.spans?.open(request);
  }

  onSubgraphCall(call: SubgraphCall, next: () => Promise<unknown>): Promise<unknown> {
    return this.spans?.aroundCall(call, next) ?? next();
  }

  onResponse(request: GatewayRequest, result: GatewayResult): void {
    this.spans?.noteErrors(request, result);
  }

  onComplete(request: GatewayRequest): void {
    this.spans?.close(request);
  }

  private async load(): Promise<void> {
    if (!this.enabled) return;
    const { Spans } = await import('./spans.js').catch((cause: unknown) => {
      const message = 'Observability.Tracing needs a package. Run: npm install @opentelemetry/api';
      throw new Error(message, { cause });
    });
    this.spans ??= new Spans();
  }
}

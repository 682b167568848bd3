import { type BeforeApplicationShutdown, Logger } from '@nestjs/common';
import type { PreparedOperation } from '../../../planner/src/index.js';
import { Registry, type UsageCount } from '../../../registry/src/index.js';
import {
  clientNameOf,
  GatewayPlugin,
  GatewaySettingsHost,
  type GatewayRequest,
} from '../core/index.js';
import { UsageCounter } from './usage-counter.js';

/** Counts each valid operation by client, and writes the counts to the registry in batches. */
@GatewayPlugin({ order: -10 })
export class UsagePlugin implements GatewayPlugin, BeforeApplicationShutdown {
  private readonly logger = new Logger('Usage');
  private readonly counter = new UsageCounter();
  private timer?: NodeJS.Timeout;
  private flushing = Promise.resolve();
  private isFailing = false;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
  ) {
    settings.options.workerGroup?.listen<UsageCount[]>('usage', (counts) => {
      const { federationName, usage } = settings.current;
      void registry.usage.add(federationName, counts, usage);
    });
  }

  get enabled(): boolean {
    return this.settings.current.usage.enabled;
  }

  onOperation(request: GatewayRequest, operation: PreparedOperation): void {
    const { clientNameHeader, clientVersionHeader } = this.settings.current.usage;
    const version = String(request.headers[clientVersionHeader.toLowerCase()] ?? '');
    this.counter.count(
      operation.template ?? operation,
      clientNameOf(request, clientNameHeader),
      version,
    );
    if (!this.timer) this.scheduleFlush();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.flush();
    clearTimeout(this.timer);
  }

  private scheduleFlush(): void {
    const { flushInterval } = this.settings.current.usage;
    this.timer ??= setTimeout(() => void this.flush(), flushInterval).unref();
  }

  private flush(): Promise<void> {
    return (this.flushing = this.flushing.then(() => this.write()));
  }

  private async write(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { federationName, usage, redis } = this.settings.current;
    const counts = this.counter.take();
    try {
      await this.registry.usage.add(federationName, counts, usage);
      // Without Redis each worker has a registry of its own, and any of them may be asked.
      if (!redis) this.settings.options.workerGroup?.tell('usage', counts);
      this.isFailing = false;
    } catch (error) {
      for (const count of counts) this.counter.add(count);
      if (!this.isFailing)
        this.logger.warn(`Counts are kept for later. ${(error as Error).message}`);
      this.isFailing = true;
      this.scheduleFlush();
    }
  }
}

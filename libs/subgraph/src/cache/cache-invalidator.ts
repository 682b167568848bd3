import { Injectable, Logger, type OnApplicationShutdown } from '@nestjs/common';
import { within } from '../../../common/src/index.js';
import { redisConnection } from '../../../config/src/index.js';
import {
  invalidationOf,
  RedisRegistry,
  type CacheTarget,
  type Invalidation,
} from '../../../registry/src/index.js';
import { TestRun } from '../publishing/test-run.js';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';
import { InvalidationOutbox } from './invalidation-outbox.js';
import type { SubgraphCache } from './subgraph-cache.js';

/** Longer than a lost connection waits before it tries again. */
const WAIT_MS = 1_500;

@Injectable()
export class CacheInvalidator implements SubgraphCache, OnApplicationShutdown {
  /** One for each federation. Opened on first use, as most services never invalidate. */
  private outboxes: InvalidationOutbox[] | undefined;

  constructor(
    private readonly host: SubgraphSettingsHost,
    private readonly testRun: TestRun,
  ) {}

  invalidate(targets: CacheTarget | readonly CacheTarget[]): Promise<boolean> {
    const list = [targets].flat();
    return this.send((subgraph) => list.map((target) => invalidationOf(subgraph, target)));
  }

  invalidateAll(): Promise<boolean> {
    return this.send((subgraph) => [{ subgraph }]);
  }

  async onApplicationShutdown(): Promise<void> {
    const outboxes = this.outboxes ?? [];
    this.outboxes = [];
    await within(WAIT_MS, Promise.all(outboxes.map((outbox) => outbox.idle())));
    for (const outbox of outboxes) outbox.close();
  }

  private async send(invalidationsOf: (subgraph: string) => Invalidation[]): Promise<boolean> {
    const outboxes = (this.outboxes ??= this.open());
    const sent = outboxes.map(async (outbox) => {
      const invalidations = invalidationsOf(outbox.subgraph);
      return invalidations.length === 0 || outbox.send(invalidations);
    });
    const outcomes = (await within(WAIT_MS, Promise.all(sent))) ?? [];
    return outcomes.length > 0 && outcomes.every(Boolean);
  }

  private open(): InvalidationOutbox[] {
    if (this.testRun.isTestingModule()) return [];
    const { redis, federations } = this.host.settings;
    const registry =
      this.host.cacheRegistry ?? (redis && new RedisRegistry(redisConnection(redis)));
    if (!registry) {
      new Logger('SubgraphCache').warn(
        'Invalidations reach no gateway, as this service has no Redis. Set Redis, or POST to /cache/invalidate on the admin port.',
      );
      return [];
    }
    return federations.map(
      ({ federationName, schemaName }) =>
        new InvalidationOutbox(registry.openInvalidationLog(federationName), schemaName),
    );
  }
}

import { Injectable, Logger } from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';

/** Set by Jest and Vitest. Their environment variables would also reach a service that a test spawns. */
const TEST_RUNNER = Symbol.for('$$jest-matchers-object');

/** Tells a test from a deployment. A test's schema, once in Redis, would stay there and be served. */
@Injectable()
export class TestRun {
  private readonly logger = new Logger('SubgraphModule');

  constructor(
    private readonly host: SubgraphSettingsHost,
    private readonly modules: ModulesContainer,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  /** Whether @nestjs/testing made the app, and it has a Redis that it has not asked to publish to. */
  isTestingModule(): boolean {
    const modules = [...this.modules.values()];
    return (
      this.wouldNeedPermission() &&
      modules.some(({ metatype }) => metatype.name === 'RootTestModule')
    );
  }

  /** Call it when the server listens. supertest opens the port itself, without `app.listen()`. */
  unlessOpenedByTest(publish: () => void): void {
    if (!this.wouldNeedPermission() || this.host.hasRedisInCode || !(TEST_RUNNER in globalThis)) {
      return publish();
    }
    // Nest learns that it listens from a later listener of the same event.
    queueMicrotask(() => (this.adapterHost.listening ? publish() : this.explain()));
  }

  explain(): void {
    this.logger.log(
      'A test started this app, so it does not publish. Pass "publishInTests: true" if it should.',
    );
  }

  private wouldNeedPermission(): boolean {
    const { registry, settings, publishInTests } = this.host;
    return !registry && Boolean(settings.redis) && !publishInTests;
  }
}

import { Logger } from '@nestjs/common';
import { messageOf } from '../../../../common/src/index.js';
import { escapeForLog } from '../../core/index.js';

const QUIET_MS = 30_000;

/** Logs the cache's troubles, which fail no request and so would go unnoticed. */
export class RedisHealth {
  private readonly logger = new Logger('Cache');
  private quietUntil = 0;

  reportSlow(timeout: number): void {
    this.reportFailure(`Redis took more than Cache.Timeout, which is ${timeout} ms.`);
  }

  reportFailure(cause: unknown): void {
    if (performance.now() < this.quietUntil) return;
    this.quietUntil = performance.now() + QUIET_MS;
    this.logger.warn(
      escapeForLog(`Subgraphs are called in place of the cache. ${messageOf(cause)}`),
    );
  }

  /** For a shutdown, which fails the commands under way. */
  silence(): void {
    this.quietUntil = Infinity;
  }
}

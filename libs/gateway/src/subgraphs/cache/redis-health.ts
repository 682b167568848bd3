import { Logger } from '@nestjs/common';
import { messageOf } from '../../../../common/src/index.js';
import { escapeForLog } from '../../core/index.js';

const QUIET_MS = 30_000;

/** Logs the cache's troubles, which fail no request and so would go unnoticed. */
export class RedisHealth {
  private readonly logger = new Logger('Cache');
  private quietUntil = 0;
  private said: string | undefined;
  private lastsUntil = 0;

  reportSlow(timeout: number): void {
    this.reportFailure(`Redis took more than Cache.Timeout, which is ${timeout} ms.`);
  }

  /** A trouble that lasts is said once. */
  reportFailure(cause: unknown): void {
    const [now, message] = [performance.now(), messageOf(cause)];
    const isLasting = message === this.said && now < this.lastsUntil;
    if (!isLasting && now < this.quietUntil) return;
    this.lastsUntil = now + QUIET_MS;
    if (isLasting) return;
    this.said = message;
    this.quietUntil = now + QUIET_MS;
    this.logger.warn(escapeForLog(`Subgraphs are called in place of the cache. ${message}`));
  }

  /** For a shutdown, which fails the commands under way. */
  silence(): void {
    this.quietUntil = Infinity;
  }
}

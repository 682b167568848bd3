import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { messageOf } from '../../../common/src/index.js';
import type { Invalidation, InvalidationLog } from '../../../registry/src/index.js';

const RETRY_MS = 50;
/** Past this many unsent invalidations, one of the whole subgraph stands for them. */
const MAX_PENDING = 5_000;

/** Sends a service's invalidations to one federation, and keeps them until Redis has them. */
export class InvalidationOutbox {
  private readonly logger = new Logger('SubgraphCache');
  private pending: Invalidation[] = [];
  /** The batch that has not left yet, which new invalidations join. */
  private next: Promise<boolean> | undefined;
  private last = Promise.resolve(true);
  private isClosed = false;

  constructor(
    private readonly log: InvalidationLog,
    readonly subgraph: string,
  ) {}

  /** Resolves to true once they are in the log, and to false if the outbox closes first. */
  send(invalidations: readonly Invalidation[]): Promise<boolean> {
    const isTooMany = this.pending.length + invalidations.length > MAX_PENDING;
    this.pending = isTooMany ? [{ subgraph: this.subgraph }] : this.pending.concat(invalidations);
    return (this.next ??= this.last = this.last.then(() => this.deliver()));
  }

  /** Resolves when all that was sent so far is in the log. */
  idle(): Promise<boolean> {
    return this.last;
  }

  close(): void {
    this.isClosed = true;
    this.log.close();
  }

  private async deliver(): Promise<boolean> {
    const batch = this.pending;
    this.pending = [];
    this.next = undefined;
    for (let attempt = 1; !this.isClosed; attempt++) {
      try {
        await this.log.append(batch);
        return true;
      } catch (error) {
        if (attempt === 1) {
          this.logger.warn(`Cannot invalidate, and will keep trying. ${messageOf(error)}`);
        }
        await sleep(RETRY_MS);
      }
    }
    this.logger.error('The service stopped before Redis took an invalidation. It is lost.');
    return false;
  }
}

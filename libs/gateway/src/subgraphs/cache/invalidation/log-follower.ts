import { within } from '../../../../../common/src/index.js';
import type { InvalidationLog, LogPosition } from '../../../../../registry/src/index.js';
import type { LogReading } from '../../../../../registry/src/index.js';
import type { CacheEntry } from '../cache-entry.js';
import type { RedisHealth } from '../redis-health.js';
import { InvalidationIndex } from './invalidation-index.js';

const ADDITIONS_BETWEEN_PRUNINGS = 10_000;

/** This gateway's copy of the invalidation log. */
export class LogFollower {
  /** How far it has read. A call that begins now sees every write that was invalidated up to here. */
  position: LogPosition | undefined;
  private floor = 0;
  private index = new InvalidationIndex();
  private additions = 0;
  private reading: { readonly startedAt: number; readonly done: Promise<boolean> } | undefined;
  /** The read that has not been sent yet. Only that one is sure to see all that has happened. */
  private next: Promise<boolean> | undefined;

  constructor(
    readonly log: InvalidationLog,
    private readonly health: RedisHealth,
    private readonly onNews: () => void,
  ) {}

  /** True once it has every invalidation that was made before this call. Never rejects. */
  catchUp(timeout: number): Promise<boolean> {
    const { reading } = this;
    if (reading && performance.now() - reading.startedAt > timeout) return Promise.resolve(false);
    if (this.next) return this.next;
    const read = Promise.resolve(reading?.done).then(() => {
      this.next = undefined;
      this.reading = { startedAt: performance.now(), done: this.read() };
      return this.reading.done;
    });
    return (this.next = within(timeout, read).then((isRead) => {
      if (isRead === undefined) this.health.reportSlow(timeout);
      return isRead ?? false;
    }));
  }

  /** Whether no invalidation that is known here has voided it. */
  isCurrent(entry: CacheEntry): boolean {
    const { position } = this;
    if (entry.epoch !== position?.epoch) return false;
    if (entry.sequence >= position.sequence) return true;
    if (entry.sequence < this.floor) return false;
    if (this.index.affects(entry.subgraph, entry.contents, entry.sequence)) return false;
    // It need not be held against these invalidations again, and so outlives the log's memory of them.
    entry.sequence = position.sequence;
    return true;
  }

  private async read(): Promise<boolean> {
    try {
      const news = await this.log.read(this.position);
      if (news) this.apply(news);
      return true;
    } catch (error) {
      this.health.reportFailure(error);
      return false;
    } finally {
      this.reading = undefined;
    }
  }

  private apply({ epoch, sequence, floor, invalidations }: LogReading): void {
    if (epoch !== this.position?.epoch) {
      this.index = new InvalidationIndex();
      this.floor = 0;
    } else if (sequence === this.position.sequence) {
      return;
    }
    this.floor = Math.max(this.floor, floor);
    for (const [number, invalidation] of invalidations) {
      if (invalidation) this.index.add(number, invalidation);
      else this.floor = Math.max(this.floor, number);
    }
    this.additions += invalidations.length;
    if (this.additions > ADDITIONS_BETWEEN_PRUNINGS) {
      this.additions = 0;
      this.index.forgetUpTo(this.floor);
    }
    this.position = { epoch, sequence };
    this.onNews();
  }
}

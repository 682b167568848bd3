import { randomUUID } from 'node:crypto';
import { LOG_LENGTH, type InvalidationLog } from './invalidation-log.js';
import type { LogPosition, LogReading } from './invalidation-log.js';
import type { Invalidation } from './invalidation.js';

export class MemoryInvalidationLog implements InvalidationLog {
  private readonly epoch = randomUUID();
  private readonly invalidations: Invalidation[] = [];
  /** How many have been dropped from the list's start. */
  private floor = 0;

  append(invalidations: readonly Invalidation[]): Promise<void> {
    for (const invalidation of invalidations) this.invalidations.push(invalidation);
    const excess = this.invalidations.length - LOG_LENGTH;
    if (excess > LOG_LENGTH) this.floor += this.invalidations.splice(0, excess).length;
    return Promise.resolve();
  }

  read(after: LogPosition | undefined): Promise<LogReading | undefined> {
    const { epoch, floor } = this;
    const sequence = floor + this.invalidations.length;
    const known = after?.epoch === epoch ? after.sequence : undefined;
    if (known === sequence) return Promise.resolve(undefined);
    const start = Math.max(known ?? 0, floor);
    const invalidations = this.invalidations
      .slice(start - floor)
      .map((invalidation, index) => [start + index + 1, invalidation] as const);
    return Promise.resolve({ epoch, sequence, floor, invalidations });
  }

  /** Others in the process may share it, and it holds no connection. */
  close(): void {}
}

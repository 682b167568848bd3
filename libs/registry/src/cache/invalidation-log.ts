import type { Invalidation } from './invalidation.js';

/** How many distinct invalidations a log remembers. */
export const LOG_LENGTH = 20_000;

/** A point in the log. Nothing that was cached in one epoch counts in another. */
export interface LogPosition {
  readonly epoch: string;
  readonly sequence: number;
}

export interface LogReading extends LogPosition {
  /** Invalidations up to this number may be forgotten, so what was cached before it is void. */
  readonly floor: number;
  /** Oldest first. One that this release cannot read is undefined, and voids everything before it. */
  readonly invalidations: readonly (readonly [sequence: number, Invalidation | undefined])[];
}

/**
 * One federation's invalidations, numbered in order. Nothing is deleted from a cache, and no message
 * is sent that could be missed: a gateway reads the log before it serves a cached value.
 */
export interface InvalidationLog {
  /** Once this resolves, every later `read` has them. */
  append(invalidations: readonly Invalidation[]): Promise<void>;
  /** What came after a position; undefined if nothing did. */
  read(after: LogPosition | undefined): Promise<LogReading | undefined>;
  close(): void;
}

import { LRUCache } from 'lru-cache/raw';
import type { ParsedOperation } from './parsed-operation.js';

const MAX_NEWCOMERS = 16;
const NEWCOMERS_SHARE = 1 / 4;
const FINGERPRINTS = 1 << 14;

/**
 * Prepared operations, bounded in bytes. One is kept for long only when it is asked for again. So a
 * flood of new documents pushes out none that is in use, and dies young, which is cheap to collect.
 */
export class OperationCache {
  private readonly regulars: LRUCache<string, ParsedOperation>;
  private readonly newcomers: LRUCache<string, ParsedOperation>;
  /** Recognises a newcomer that has been dropped. A false match only keeps a document early. */
  private readonly fingerprints = new Int32Array(FINGERPRINTS);

  constructor(maxBytes: number) {
    const bounds = (
      share: number,
    ): LRUCache.OptionsSizeLimit<string, ParsedOperation, unknown> => ({
      maxSize: Math.max(1, Math.floor(maxBytes * share)),
      sizeCalculation: ({ bytes }) => bytes,
    });
    this.regulars = new LRUCache(bounds(1 - NEWCOMERS_SHARE));
    this.newcomers = new LRUCache({ ...bounds(NEWCOMERS_SHARE), max: MAX_NEWCOMERS });
  }

  get bytes(): number {
    return this.regulars.calculatedSize + this.newcomers.calculatedSize;
  }

  get(key: string): ParsedOperation | undefined {
    const regular = this.regulars.get(key);
    if (regular) return regular;
    const newcomer = this.newcomers.get(key);
    if (newcomer) this.keep(key, newcomer);
    return newcomer;
  }

  /** Notes that a key was not found, and says whether that has happened before. */
  isMissedAgain(key: string): boolean {
    const fingerprint = hash(key);
    const slot = fingerprint & (FINGERPRINTS - 1);
    const isKnown = this.fingerprints[slot] === fingerprint;
    this.fingerprints[slot] = fingerprint;
    return isKnown;
  }

  addNewcomer(key: string, operation: ParsedOperation): void {
    this.newcomers.set(key, operation);
  }

  keep(key: string, operation: ParsedOperation): void {
    this.newcomers.delete(key);
    this.regulars.set(key, operation);
  }

  /** An entry is measured only when it is put in, so one that has grown is put in again. */
  remeasure(key: string, operation: ParsedOperation): void {
    for (const cache of [this.regulars, this.newcomers]) {
      if (cache.delete(key)) cache.set(key, operation);
    }
  }

  all(): ParsedOperation[] {
    return [...this.regulars.values(), ...this.newcomers.values()];
  }
}

/** FNV-1a. */
function hash(text: string): number {
  let value = 0x811c9dc5 | 0;
  for (let index = 0; index < text.length; index++) {
    value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  }
  return value;
}

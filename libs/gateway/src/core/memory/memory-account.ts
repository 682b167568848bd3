import { JOINED_BYTES_PER_BYTE, joinedBytes } from './json-size.js';

/** An account may use the last quarter of the memory only while it holds no more than this. */
const SMALL_ACCOUNT_BYTES = 128 * 1024;
const LARGE_SHARE = 3 / 4;
/** While no more than this is in use, a rough and high estimate refuses nobody. */
const AMPLE_SHARE = 1 / 8;

export interface MemoryPool {
  readonly maxBytes: number;
  usedBytes: number;
}

/** The memory that one operation, body or call holds. It is all given back at once. */
export class MemoryAccount {
  bytes = 0;
  private isClosed = false;

  constructor(private readonly pool: MemoryPool) {}

  /** False, and nothing is taken, if there is no room. A closed account only asks. */
  take(bytes: number): boolean {
    const { pool } = this;
    const isSmall = this.bytes + bytes <= SMALL_ACCOUNT_BYTES;
    if (pool.usedBytes + bytes > pool.maxBytes * (isSmall ? 1 : LARGE_SHARE)) return false;
    this.add(bytes);
    return true;
  }

  /** Takes what `json` will need once it is parsed and joined. Call it before parsing. */
  takeJson(json: Uint8Array): boolean {
    const rough = json.length * JOINED_BYTES_PER_BYTE;
    const isAmple = this.pool.usedBytes + rough <= this.pool.maxBytes * AMPLE_SHARE;
    return this.take(isAmple ? rough : joinedBytes(json));
  }

  /** For memory that is in use already, whether or not there is room. Negative to give some back. */
  add(bytes: number): void {
    if (this.isClosed) return;
    this.bytes += bytes;
    this.pool.usedBytes += bytes;
  }

  close(): void {
    this.add(-this.bytes);
    this.isClosed = true;
  }
}

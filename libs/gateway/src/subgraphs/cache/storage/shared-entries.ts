import { sha256, within } from '../../../../../common/src/index.js';
import type { RedisEntryStore } from '../../../../../registry/src/index.js';
import type { RedisHealth } from '../redis-health.js';

/** While this much waits for a slow Redis, further results stay in memory alone. */
const MAX_UNWRITTEN_CHARACTERS = 8 * 1024 * 1024;
const REFRESH_CLAIM_MS = 5_000;

export interface EncodedEntry {
  readonly key: string;
  readonly text: string;
  readonly ttlMs: number;
}

/** The entries in Redis. Nothing here rejects, or waits longer than it is told. */
export class SharedEntries {
  private overdue = 0;
  private unwritten = 0;

  constructor(
    readonly store: RedisEntryStore,
    private readonly health: RedisHealth,
  ) {}

  async read(keys: readonly string[], timeout: number): Promise<readonly (string | null)[]> {
    return (await this.ask(() => this.store.read(keys.map(fieldOf)), timeout)) ?? [];
  }

  write(entries: readonly EncodedEntry[], maxBytes: number): void {
    if (entries.length === 0 || this.unwritten > MAX_UNWRITTEN_CHARACTERS) return;
    const length = entries.reduce((sum, { text }) => sum + text.length, 0);
    const stored = entries.map(({ key, text, ttlMs }) => ({ field: fieldOf(key), text, ttlMs }));
    this.unwritten += length;
    void this.store
      .write(stored, maxBytes)
      .catch((error: unknown) => this.health.reportFailure(error))
      .finally(() => (this.unwritten -= length));
  }

  /** False if another replica is making this refresh. */
  async claimRefresh(name: string, timeout: number): Promise<boolean> {
    const claim = (): Promise<boolean> => this.store.claimRefresh(fieldOf(name), REFRESH_CLAIM_MS);
    return (await this.ask(claim, timeout)) ?? true;
  }

  /** While one command is overdue, others do not queue up behind it. */
  private async ask<Reply>(
    command: () => Promise<Reply>,
    timeout: number,
  ): Promise<Reply | null | undefined> {
    if (this.overdue > 0) return undefined;
    const pending = command().catch((error: unknown) => {
      this.health.reportFailure(error);
      return null;
    });
    const reply = await within(timeout, pending);
    if (reply !== undefined) return reply;
    this.health.reportSlow(timeout);
    this.overdue += 1;
    void pending.then(() => (this.overdue -= 1));
    return undefined;
  }
}

/** Keys hold variables, which Redis need not see. */
const fieldOf = sha256;

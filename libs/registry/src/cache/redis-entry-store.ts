import { RedisLink } from '../redis/redis-link.js';
import { RedisTarget, type RedisSetting } from '../redis/redis-target.js';
import { Keys } from '../store/keys.js';
import { WRITE_ENTRIES } from './cache-scripts.js';

export interface StoredEntry {
  readonly field: string;
  readonly text: string;
  readonly ttlMs: number;
}

/** The part of `maxmemory` that the cache may take in a Redis that also holds the registry. */
const SHARE_BESIDE_REGISTRY = 0.25;
/** Redis does nothing else while a script runs. */
const ENTRIES_PER_SCRIPT = 250;

/** The cached results that a federation's gateways share, within a fixed number of bytes. */
export class RedisEntryStore {
  /** One for each given option that has no effect. */
  readonly warnings: readonly string[];
  private readonly link: RedisLink;
  private readonly keys: Keys;

  constructor(
    redis: RedisSetting,
    federation: string,
    private readonly holdsRegistry: boolean,
  ) {
    this.keys = new Keys(federation);
    const target = new RedisTarget(redis);
    this.warnings = target.warnings;
    this.link = new RedisLink(target);
  }

  /** Resolves after the first attempt to connect, whatever came of it. */
  open(): Promise<void> {
    return this.link.open();
  }

  read(fields: readonly string[]): Promise<(string | null)[]> {
    return this.link.run(
      (client) => client.call('HMGET', [this.keys.cache, ...fields]) as Promise<(string | null)[]>,
    );
  }

  async write(entries: readonly StoredEntry[], maxBytes: number): Promise<void> {
    const { cache } = this.keys;
    const keys = [cache, `${cache}:expiry`, `${cache}:bytes`];
    const limits = [`${maxBytes}`, `${this.holdsRegistry ? SHARE_BESIDE_REGISTRY : 1}`];
    for (let at = 0; at < entries.length; at += ENTRIES_PER_SCRIPT) {
      const values = entries
        .slice(at, at + ENTRIES_PER_SCRIPT)
        .flatMap(({ field, text, ttlMs }) => [field, text, `${Math.ceil(ttlMs)}`]);
      await this.link.run((client) =>
        client.eval(WRITE_ENTRIES, keys.length, [...keys, ...limits, ...values]),
      );
    }
  }

  /** True for the first to ask within `ttlMs`. */
  async claimRefresh(name: string, ttlMs: number): Promise<boolean> {
    const key = `${this.keys.cache}:refresh:${name}`;
    return (await this.link.run((client) => client.set(key, '1', 'PX', ttlMs, 'NX'))) !== null;
  }

  close(): void {
    this.link.close();
  }
}

import { Logger } from '@nestjs/common';
import { createRemoteJWKSet, type CryptoKey, type JWSHeaderParameters } from 'jose';
import { messageOf } from '../../../../common/src/index.js';
import { maskUrl } from '../../../../config/src/index.js';
import { escapeForLog } from '../../core/index.js';
import { keysIn } from './keys-in.js';

/** The least time between fetches, so that made-up key ids cannot flood the provider. */
const COOLDOWN_MS = 2000;

/**
 * A JSON Web Key Set at a URL. It decides for itself when to fetch: left to jose, an outage of the
 * provider would fail every request, and each of them would try again.
 */
export class RemoteKeySet {
  /** Whether the latest fetch failed, so that a key may be missing. */
  isFailing = false;

  private readonly logger = new Logger('Jwt');
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private triedAt = -Infinity;
  private fetching: Promise<void> | undefined;

  constructor(
    private readonly url: string,
    private readonly refreshInterval: number,
  ) {
    const never = { cacheMaxAge: Infinity, cooldownDuration: Infinity };
    this.keys = createRemoteJWKSet(new URL(url), never);
  }

  /** The keys in hand that fit, after a refresh if one is due. */
  async keysFor(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    const interval = this.isFailing ? COOLDOWN_MS : this.refreshInterval;
    if (this.keys.fresh && this.age >= interval) {
      const fetching = this.fetch();
      // While the provider is down the old keys serve, and nobody waits for it.
      if (!this.isFailing) await fetching;
    }
    return this.keys.fresh ? keysIn(this.keys, header) : [];
  }

  /** For a token that no key in hand fits, which may be the first of a new key. Never rejects. */
  async lookForNewKeys(): Promise<void> {
    await (this.age >= Math.min(COOLDOWN_MS, this.refreshInterval) ? this.fetch() : this.fetching);
  }

  private get age(): number {
    return performance.now() - this.triedAt;
  }

  private fetch(): Promise<void> {
    return (this.fetching ??= this.keys
      .reload()
      .then(
        () => void (this.isFailing = false),
        (error: unknown) => this.noteFailure(error),
      )
      .finally(() => {
        this.triedAt = performance.now();
        this.fetching = undefined;
      }));
  }

  private noteFailure(error: unknown): void {
    if (this.isFailing) return;
    this.isFailing = true;
    const url = maskUrl(this.url);
    const cause = messageOf((error as Error).cause ?? error).replaceAll(this.url, url);
    const effect = this.keys.fresh ? 'Its last keys stay in use.' : 'Check Jwt.Jwks.';
    this.logger.error(escapeForLog(`The key set at ${url} cannot be fetched: ${cause}. ${effect}`));
  }
}

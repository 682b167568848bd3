import type { CacheTarget } from '../../../registry/src/index.js';

/**
 * Drops this service's data from the caches of its federations' gateways. Call it once the change is
 * committed. When a call resolves to true, no gateway serves the old value any more. It resolves to
 * false if Redis could not be reached, and keeps trying in the background.
 */
export abstract class SubgraphCache {
  /** Types and key fields go by this service's own names. */
  abstract invalidate(targets: CacheTarget | readonly CacheTarget[]): Promise<boolean>;

  abstract invalidateAll(): Promise<boolean>;
}

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import type { Store } from '../store/store.js';

/** How long a writer that is killed holds the others up. */
const TTL_MS = 10_000;
const RENEWAL_MS = 2_000;
const PATIENCE_MS = 60_000;
const MAX_PAUSE_MS = 200;

/**
 * Runs `work` under a lock on the federation. A process adds itself to a set of heartbeats, and has
 * the lock if it is alone there. Otherwise it takes itself out, and tries again after a random pause.
 */
export async function withLock<Result>(
  store: Store,
  keys: Keys,
  work: () => Promise<Result>,
): Promise<Result> {
  const owner = randomUUID();
  const claim = (): Promise<string[]> => store.beat(keys.lock, owner, TTL_MS);
  // If Redis cannot be reached to take the heartbeat out, it expires by itself.
  const withdraw = (): Promise<unknown> => store.beat(keys.lock, owner, 0).catch(() => undefined);

  const deadline = performance.now() + PATIENCE_MS;
  for (let attempt = 1; (await claim()).length > 1; attempt++) {
    await withdraw();
    if (performance.now() > deadline) {
      throw new RegistryError(
        'UNAVAILABLE',
        `Too many writers are changing "${keys.federation}". Try again.`,
      );
    }
    await sleep(Math.random() * Math.min(attempt * 10, MAX_PAUSE_MS));
  }
  const renewal = setInterval(() => void claim().catch(() => undefined), RENEWAL_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await withdraw();
  }
}

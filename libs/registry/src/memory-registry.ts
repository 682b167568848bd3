import type { InvalidationLog } from './cache/invalidation-log.js';
import { MemoryInvalidationLog } from './cache/memory-invalidation-log.js';
import type { RegistryOptions } from './model/types.js';
import { Registry } from './registry.js';
import { MemoryStore } from './store/memory-store.js';

/** A registry for services and gateways in one process: give each the same instance. */
export class MemoryRegistry extends Registry {
  private readonly invalidationLogs = new Map<string, InvalidationLog>();

  constructor(options: RegistryOptions = {}) {
    super(new MemoryStore(), options);
  }

  /** @internal */
  openInvalidationLog(federation: string): InvalidationLog {
    const log = this.invalidationLogs.get(federation) ?? new MemoryInvalidationLog();
    this.invalidationLogs.set(federation, log);
    return log;
  }
}

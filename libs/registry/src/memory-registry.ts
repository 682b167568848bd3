import type { RegistryOptions } from './model/types.js';
import { Registry } from './registry.js';
import { MemoryStore } from './store/memory-store.js';

/** A registry for services and gateways in one process: give each the same instance. */
export class MemoryRegistry extends Registry {
  constructor(options: RegistryOptions = {}) {
    super(new MemoryStore(), options);
  }
}

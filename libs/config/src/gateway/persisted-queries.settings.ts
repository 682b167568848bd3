import { Setting, duration, oneOf } from '../reader/index.js';

export class PersistedQueriesSettings {
  /** `automatic` lets clients register operations by hash; `only` allows registered ones alone. */
  @Setting(oneOf('off', 'automatic', 'only')) mode: 'off' | 'automatic' | 'only' = 'automatic';

  /** How long an automatically registered operation is kept. */
  @Setting(duration(1000, Number.MAX_SAFE_INTEGER)) ttl = 86_400_000;
}

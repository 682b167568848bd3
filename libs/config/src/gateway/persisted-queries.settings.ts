import { Setting, oneOf } from '../reader/index.js';

export class PersistedQueriesSettings {
  /** `automatic` lets clients register operations by hash; `only` allows registered ones alone. */
  @Setting(oneOf('off', 'automatic', 'only')) mode: 'off' | 'automatic' | 'only' = 'automatic';
}

import { Setting, list, oneOf, text } from '../reader/index.js';

export class ResponseExtensionsSettings {
  /** The keys to pass back to the client: a key, `*` for all, or `!key` to except one. Cache tags and `ftv1` never pass. */
  @Setting(list(text())) passBack: string[] = [];

  /** What a key holds when several responses have it: the value of the plan's first call, that of its last, or a list of them all. */
  @Setting(oneOf('first', 'last', 'list')) merge: 'first' | 'last' | 'list' = 'last';
}

import { isPlainObject } from '../../../../common/src/index.js';

/** What a value takes besides its text: on the heap, or as JSON. */
interface Weights {
  readonly container: number;
  readonly member: number;
}

const ON_HEAP: Weights = { container: 64, member: 24 };
const AS_TEXT: Weights = { container: 2, member: 6 };
/** An object from a subgraph may also become a lookup's key, an error's place and part of the result. */
const JOINED_OBJECT_BYTES = 320;
/** The bytes, their text, and the parsed strings. */
const COPIES = 3;
const SAMPLES = 4;
const [OPEN_BRACE, OPEN_BRACKET, COMMA, QUOTE, BACKSLASH] = Buffer.from('{[,"\\');

/** More than `joinedBytes` gives for any but contrived JSON, for each byte. */
export const JOINED_BYTES_PER_BYTE = 32;

/** Estimates, without parsing it, the heap that JSON takes once it is parsed and joined. */
export function joinedBytes(json: Uint8Array): number {
  let bytes = json.length * COPIES;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) {
      while (++at < json.length && json[at] !== QUOTE) if (json[at] === BACKSLASH) at++;
    } else if (byte === COMMA) bytes += ON_HEAP.member;
    else if (byte === OPEN_BRACE) bytes += JOINED_OBJECT_BYTES;
    else if (byte === OPEN_BRACKET) bytes += ON_HEAP.container * 2;
  }
  return bytes;
}

/** Estimates the heap that parsed JSON takes. */
export function heapBytes(value: unknown): number {
  return weigh(value, ON_HEAP, Infinity);
}

/** Whether the JSON of `value` would be longer than `limit`, even if that is too long to write. */
export function isLongerThan(value: unknown, limit: number): boolean {
  // The samples spare most results the full count. The margin is for lists of uneven items.
  return sampledLength(value) * 16 > limit && weigh(value, AS_TEXT, limit) > limit;
}

/** Stops once past `limit`. Walks with a list, not by recursion: the depth is the sender's to choose. */
function weigh(root: unknown, weights: Weights, limit: number): number {
  let bytes = 0;
  const pending: object[] = [];
  const add = (value: unknown): void => {
    bytes += weights.member;
    if (typeof value === 'string') bytes += value.length;
    else if (typeof value === 'object' && value !== null) pending.push(value);
  };
  add(root);
  for (let value = pending.pop(); value && bytes <= limit; value = pending.pop()) {
    bytes += weights.container;
    if (Array.isArray(value)) value.forEach(add);
    else if (isPlainObject(value)) {
      for (const key in value) {
        bytes += key.length;
        add(value[key]);
      }
    }
  }
  return bytes;
}

/** Looks at a few items of each list, and no deeper than a response's selections go. */
function sampledLength(value: unknown, depth = 0): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null || depth > 200) return AS_TEXT.member;
  let length = AS_TEXT.container;
  if (!Array.isArray(value)) {
    for (const key in value) {
      length += key.length + sampledLength((value as Record<string, unknown>)[key], depth + 1);
    }
    return length;
  }
  const stride = Math.ceil(value.length / SAMPLES);
  for (let at = Math.floor(Math.random() * stride); at < value.length; at += stride) {
    length += stride * sampledLength(value[at], depth + 1);
  }
  return length;
}

import { isPlainObject } from '../../../common/src/index.js';
import { PLACEHOLDER } from './split-document.js';

/** Copies the parts of some data that hold placeholders, with these values in them. The rest is shared. */
export type Filler<Data> = (values: readonly string[]) => Data;

/** A text as its pieces, between which stand the indexes of values; or the index of an earlier copy. */
type Replacement = readonly (string | number)[] | number;

interface Copy {
  readonly source: object;
  readonly replacements: readonly (readonly [key: unknown, Replacement])[];
}

/** It knows nothing of plans, so it cannot overlook a place where one keeps a literal or an alias. */
export function fillerOf<Data extends object>(data: Data): Filler<Data> {
  const copies = findCopies(data);
  if (copies.length === 0) return () => data;
  return (values) => {
    const made: object[] = [];
    for (const { source, replacements } of copies) {
      const copy = shallowCopy(source);
      for (const [key, replacement] of replacements) {
        const value =
          typeof replacement === 'number' ? made[replacement] : join(replacement, values);
        if (copy instanceof Map) copy.set(key, value);
        else (copy as Record<string, unknown>)[key as string] = value;
      }
      made.push(copy);
    }
    return made.at(-1) as Data;
  };
}

/** Each comes after those within it. What occurs twice is copied once, and so stays one object. */
function findCopies(data: object): Copy[] {
  const copies: Copy[] = [];
  const indexesBySource = new Map<unknown, number | undefined>();
  const replacementOf = (value: unknown): Replacement | undefined => {
    if (typeof value === 'string') {
      const pieces = value.split(PLACEHOLDER);
      return pieces.length > 1 ? pieces.map((one, at) => (at % 2 ? Number(one) : one)) : undefined;
    }
    const isData = value instanceof Map || Array.isArray(value) || isPlainObject(value);
    if (!isData || indexesBySource.has(value)) return indexesBySource.get(value);
    indexesBySource.set(value, undefined);
    const replacements: [unknown, Replacement][] = [];
    for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
      const replacement = replacementOf(item);
      if (replacement !== undefined) replacements.push([key, replacement]);
    }
    if (replacements.length > 0)
      indexesBySource.set(value, copies.push({ source: value, replacements }) - 1);
    return indexesBySource.get(value);
  };
  replacementOf(data);
  return copies;
}

function shallowCopy(source: object): object {
  if (Array.isArray(source)) return (source as unknown[]).slice();
  return source instanceof Map ? new Map(source) : { ...source };
}

function join(pieces: readonly (string | number)[], values: readonly string[]): string {
  let text = '';
  for (const piece of pieces) text += typeof piece === 'number' ? values[piece] : piece;
  return text;
}

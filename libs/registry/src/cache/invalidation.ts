import { isText } from '../../../common/src/index.js';
import { RegistryError } from '../model/registry.error.js';
import { digest, parseObject, stamp } from '../store/stamp.js';
import { FORMAT } from '../store/keys.js';

/** What to drop from the cache, in the subgraph's own names. With `subgraph` alone, all of its data. */
export interface Invalidation {
  readonly subgraph: string;
  readonly type?: string;
  /** With `type`: one entity. The key's values by their paths, as `flattenKey` gives them. */
  readonly key?: Readonly<Record<string, string>>;
  /** As `shortText` gives it. */
  readonly tag?: string;
}

/** Cached data to drop: whatever holds one entity, any object of a type, or a tag. */
export type CacheTarget =
  { readonly type: string; readonly key?: object } | { readonly tag: string };

const MAX_TEXT_LENGTH = 80;
const MAX_KEY_LENGTH = 500;

/** Throws for a target that names nothing, which would otherwise leave stale data unnoticed. */
export function invalidationOf(subgraph: string, target: CacheTarget): Invalidation {
  const { type, key, tag } = Object(target) as Record<string, unknown>;
  if (isText(tag) && type === undefined && key === undefined) {
    return { subgraph, tag: shortText(tag) };
  }
  if (!isText(type) || !/^[_a-z]\w{0,199}$/i.test(type) || tag !== undefined) {
    throw invalid('Name a GraphQL type or a tag, such as { type: "Product" } or { tag: "sale" }.');
  }
  if (key === undefined) return { subgraph, type };
  const values = typeof key === 'object' && key !== null ? flattenKey(key, '') : [];
  if (values.length === 0) throw invalid('Give the key as an object, such as { "id": 7 }.');
  const flat = Object.fromEntries(values.sort(([left], [right]) => (left < right ? -1 : 1)));
  // The whole type covers the entity, and keeps the log small.
  return JSON.stringify(flat).length > MAX_KEY_LENGTH
    ? { subgraph, type }
    : { subgraph, type, key: flat };
}

/** A key's value as text, since an `ID` is "7" in a response where a row holds 7. */
export function keyText(value: unknown): string {
  if (typeof value !== 'object') return shortText((value as string | number).toString());
  const json: unknown = JSON.parse(JSON.stringify(value));
  return shortText(isText(json) ? json : JSON.stringify(json));
}

/** Bounds a tag or a key's value. Two texts that share a digest are merely dropped together. */
export function shortText(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? digest(text) : text;
}

export function encodeInvalidation(invalidation: Invalidation): string {
  return stamp(invalidation);
}

/** Undefined for what this release cannot read. */
export function decodeInvalidation(text: string): Invalidation | undefined {
  const value = parseObject(text);
  const isReadable = value?.format === FORMAT && isText(value.subgraph);
  return isReadable ? (value as unknown as Invalidation) : undefined;
}

/** `{ maker: { id: 7 } }` gives `maker.id` and "7". */
function flattenKey(key: object, prefix: string): [string, string][] {
  return Object.entries(key).flatMap(([name, value]: [string, unknown]): [string, string][] => {
    if (value === undefined) throw invalid(`The key's "${prefix}${name}" is undefined. Give it.`);
    const isNested =
      typeof value === 'object' && value !== null && !Array.isArray(value) && !('toJSON' in value);
    return isNested ? flattenKey(value, `${prefix}${name}.`) : [[prefix + name, keyText(value)]];
  });
}

function invalid(remedy: string): RegistryError {
  return new RegistryError('INVALID_INPUT', `This is nothing to invalidate. ${remedy}`);
}

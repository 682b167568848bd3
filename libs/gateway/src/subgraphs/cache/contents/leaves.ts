import { ExactNumber } from '../../../../../executor/src/index.js';

/** What lies at a path of properties: null if the path meets one, undefined if it leads nowhere. */
export function valueAt(value: unknown, steps: readonly string[]): unknown {
  for (const step of steps) {
    if (value === null) return null;
    if (typeof value !== 'object' || !Object.hasOwn(value, step)) return undefined;
    value = (value as Record<string, unknown>)[step];
  }
  return value;
}

/** A scalar as a key or a tag holds it; undefined for anything else. */
export function leafText(value: unknown): string | undefined {
  if (value instanceof ExactNumber) return value.text;
  const isScalar = ['string', 'number', 'boolean'].includes(typeof value);
  return isScalar ? String(value) : undefined;
}

/** Fills a `@cacheTag` format, such as `item-{$key.id}`. Undefined if one of its values is not known. */
export function fillTag(format: string, read: (path: string) => unknown): string | undefined {
  let isComplete = true;
  const tag = format.replace(/\{\s*\$(?:args|key)\s*\.([\w.\s]+)\}/g, (_match, path: string) => {
    const value = read(path.replace(/\s/g, ''));
    const text = value === null ? '' : leafText(value);
    isComplete &&= text !== undefined;
    return text ?? '';
  });
  return isComplete ? tag : undefined;
}

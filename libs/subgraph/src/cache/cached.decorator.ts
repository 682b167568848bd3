import { SetMetadata } from '@nestjs/common';
import { isTextList } from '../../../common/src/index.js';

export const CACHED_METADATA = 'nest-federation:cached';

/** Times are in seconds, as in `Cache-Control`. */
export interface CachedOptions<Args = Record<string, unknown>> {
  /** How long gateways may serve the result without asking again. 0 forbids caching it. */
  maxAge: number;
  /** How long after that they may serve it while they refresh it. */
  staleWhileRevalidate?: number;
  /** How long after `maxAge` they may serve it when this service is down. */
  staleIfError?: number;
  /** Caches it only for callers who are identified, and for each of them apart. */
  private?: boolean;
  /** Names to invalidate it by. Those of a query may depend on its arguments. */
  tags?: readonly string[] | ((args: Args) => readonly string[]);
}

/**
 * Lets gateways cache what a `@Query()`, a `@Lookup()` or a `@ResolveReference()` returns, with all
 * the fields below it. On a `@ResolveField()`, it shortens the lifetime of results that have the field.
 */
export function Cached<Args = Record<string, unknown>>(
  options: CachedOptions<Args>,
): MethodDecorator {
  const { maxAge, staleWhileRevalidate = 0, staleIfError = 0, tags = [] } = options;
  for (const [name, seconds] of Object.entries({ maxAge, staleWhileRevalidate, staleIfError })) {
    if (Number.isInteger(seconds) && seconds >= 0 && seconds < 1e10) continue;
    throw new Error(`@Cached(): ${name} is ${seconds}. Give a whole number of seconds, from 0.`);
  }
  if (typeof tags !== 'function' && !isTextList(tags)) {
    throw new Error('@Cached(): give tags as a list of strings, or a function that returns one.');
  }
  return SetMetadata(CACHED_METADATA, options);
}

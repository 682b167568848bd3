import { CACHE_CONTROL_HEADER } from '../../../../common/src/index.js';
import type { CacheLifetimeSettings, SubgraphCacheSettings } from '../../../../config/src/index.js';
import { parseCachePolicy } from '../http/cache-policy.js';
import { ageOf, headerOf } from '../http/http-response.js';
import type { CallDocument } from './contents/call-document.js';

/** Times are milliseconds since 1970. */
export interface Lifetime {
  /** When the subgraph may have read the data: the call's start, less the response's `Age`. */
  readonly bornAt: number;
  readonly freshUntil: number;
  readonly revalidateUntil: number;
  readonly errorUntil: number;
  /** The later of the last two. */
  readonly keptUntil: number;
  /** The response's headers, from which the client's are made. */
  readonly cacheControl: string | undefined;
  readonly vary: string | undefined;
}

/** What the settings say of one document, in milliseconds. */
export interface ConfiguredLifetime extends Required<Omit<CacheLifetimeSettings, 'maxAge'>> {
  readonly maxAge: number | undefined;
  readonly override: boolean;
}

export interface CallFacts {
  readonly startedAt: number;
  /** Whether the call had a header that identifies one caller. */
  readonly isIdentified: boolean;
  /** The headers that were sent, but are not in the key. */
  readonly unkeyedHeaders: readonly string[];
}

/** Each result needs a lifetime: its type's, else the subgraph's. A type below it may shorten that. */
export function configuredLifetime(
  settings: SubgraphCacheSettings | undefined,
  { resultTypes, typeNames }: CallDocument,
): ConfiguredLifetime {
  const byType = new Map(Object.entries(settings?.types ?? {}));
  const ofRoot = typeNames.has('Query') ? byType.get('Query') : undefined;
  const least = (name: keyof CacheLifetimeSettings): number | undefined => {
    const own = resultTypes.map(
      (it) => byType.get(it)?.[name] ?? ofRoot?.[name] ?? settings?.[name],
    );
    const below = [...typeNames].flatMap((it) =>
      it === 'Query' ? [] : (byType.get(it)?.[name] ?? []),
    );
    if (below.includes(0)) return 0;
    return own.every((it) => it !== undefined) ? Math.min(...own, ...below) : undefined;
  };
  return {
    maxAge: least('maxAge'),
    staleWhileRevalidate: least('staleWhileRevalidate') ?? 0,
    staleIfError: least('staleIfError') ?? 0,
    override: settings?.override ?? false,
  };
}

/** Undefined if the results of this response may not be stored. */
export function lifetimeOf(
  headers: readonly Buffer[],
  configured: ConfiguredLifetime,
  { startedAt, isIdentified, unkeyedHeaders }: CallFacts,
): Lifetime | undefined {
  const cacheControl = headerOf(headers, 'cache-control');
  const forGateways = headerOf(headers, CACHE_CONTROL_HEADER);
  const vary = headerOf(headers, 'vary');
  const variesUnseen = vary
    ?.toLowerCase()
    .split(/\s*,\s*/)
    .some((name) => name === '*' || unkeyedHeaders.includes(name));
  const isPrivate = /\bprivate\b/i.test(`${cacheControl} ${forGateways}`);
  if (variesUnseen || (isPrivate && !isIdentified)) return undefined;
  if (headerOf(headers, 'set-cookie') !== undefined) return undefined;

  const isOverridden = configured.override && configured.maxAge !== undefined;
  const stated = isOverridden ? '' : (forGateways ?? cacheControl ?? '');
  const policy = parseCachePolicy(stated);
  const maxAge = policy ? policy.sharedMaxAge * 1000 : configured.maxAge;
  if (maxAge === undefined || (!policy && maxAge === 0)) return undefined;
  if (/\bno-(store|cache)\b/i.test(stated)) return undefined;

  const mayBeStale = !/\b(must|proxy)-revalidate\b/i.test(stated);
  const staleFor = (directive: RegExp, otherwise: number): number => {
    const seconds = directive.exec(stated)?.[1];
    return !mayBeStale ? 0 : seconds === undefined ? otherwise : Number(seconds) * 1000;
  };
  const bornAt = startedAt - ageOf(headers) * 1000;
  const freshUntil = bornAt + maxAge;
  const revalidateUntil = freshUntil + staleFor(WHILE_REVALIDATE, configured.staleWhileRevalidate);
  const errorUntil = freshUntil + staleFor(IF_ERROR, configured.staleIfError);
  const keptUntil = Math.max(revalidateUntil, errorUntil);
  if (keptUntil <= Date.now()) return undefined;
  return { bornAt, freshUntil, revalidateUntil, errorUntil, keptUntil, cacheControl, vary };
}

const WHILE_REVALIDATE = /\bstale-while-revalidate\s*=\s*"?(\d{1,10})\b/i;
const IF_ERROR = /\bstale-if-error\s*=\s*"?(\d{1,10})\b/i;

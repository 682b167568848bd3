/** What a Cache-Control header allows. A response that may not be stored has no policy. */
export interface CachePolicy {
  readonly maxAge: number;
  /** The lifetime in shared caches. */
  readonly sharedMaxAge: number;
  readonly private: boolean;
  readonly mustRevalidate: boolean;
}

/** `age` is the time that the response has already spent in a cache on its way here. */
export function parseCachePolicy(header: string, age = 0): CachePolicy | undefined {
  const flags = new Set<string>();
  const lifetimes = new Map<string, number>();
  for (const directive of header.toLowerCase().split(',')) {
    const [name, value = ''] = directive.split('=').map((part) => part.trim());
    flags.add(name);
    if (name !== 'max-age' && name !== 's-maxage') continue;
    const seconds = Number(/^"?(\d{1,10})"?$/.exec(value)?.[1] ?? 0);
    lifetimes.set(name, Math.min(Math.max(seconds - age, 0), lifetimes.get(name) ?? Infinity));
  }
  if (flags.has('no-store') || flags.has('no-cache') || lifetimes.size === 0) return undefined;
  const maxAge = lifetimes.get('max-age') ?? 0;
  return {
    maxAge,
    sharedMaxAge: lifetimes.get('s-maxage') ?? maxAge,
    private: flags.has('private'),
    mustRevalidate: flags.has('must-revalidate') || flags.has('proxy-revalidate'),
  };
}

export function strictestPolicy(a: CachePolicy, b: CachePolicy): CachePolicy {
  return {
    maxAge: Math.min(a.maxAge, b.maxAge),
    sharedMaxAge: Math.min(a.sharedMaxAge, b.sharedMaxAge),
    private: a.private || b.private,
    mustRevalidate: a.mustRevalidate || b.mustRevalidate,
  };
}

export function printCachePolicy(policy: CachePolicy): string {
  const directives = [policy.private ? 'private' : 'public', `max-age=${policy.maxAge}`];
  if (!policy.private && policy.sharedMaxAge !== policy.maxAge) {
    directives.push(`s-maxage=${policy.sharedMaxAge}`);
  }
  if (policy.mustRevalidate) directives.push('must-revalidate');
  return directives.join(', ');
}

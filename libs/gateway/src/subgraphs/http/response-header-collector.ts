import type { GatewayRequest } from '../../core/index.js';
import {
  parseCachePolicy,
  printCachePolicy,
  strictestPolicy,
  type CachePolicy,
} from './cache-policy.js';
import { namedByConnection, type PassBackRule } from './header-rules.js';
import { ageOf, headerOf } from './http-response.js';

export type CollectedHeaders = Map<string, string | string[]>;

/** Gathers, from the responses to one operation's calls, the headers that its client gets. */
export class ResponseHeaderCollector {
  private passed: Map<string, string[]> | undefined;
  private policy: CachePolicy | undefined;
  private varies: Set<string> | undefined;
  private callsWithoutPolicy = 0;
  private sawCacheControl = false;

  constructor(private readonly passesBack: PassBackRule | undefined) {}

  /** A call rules out caching until its response brings a policy. */
  expectResponse(): void {
    this.callsWithoutPolicy += 1;
  }

  /** For a call that the cache has made needless. */
  expectNoResponse(): void {
    this.callsWithoutPolicy -= 1;
  }

  /** Counts what the cache has held for `age` seconds as one more response. */
  addCached(cacheControl: string | undefined, age: number, vary: string | undefined): void {
    this.expectResponse();
    if (cacheControl !== undefined) this.addPolicy(cacheControl, age, vary);
  }

  add(headers: readonly Buffer[]): void {
    if (this.passesBack) this.addPassed(headers, this.passesBack);
    const cacheControl = headerOf(headers, 'cache-control');
    if (cacheControl === undefined) return;
    this.addPolicy(cacheControl, ageOf(headers), headerOf(headers, 'vary'));
  }

  forClient(request: GatewayRequest, cacheable: boolean): CollectedHeaders | undefined {
    // Caches may keep the response to a GET unless they are told not to.
    const statesPolicy = this.sawCacheControl || request.origin.readOnly === true;
    if (!statesPolicy) return this.passed;
    const headers: CollectedHeaders = new Map(this.passed);
    if (!cacheable || !this.policy || this.callsWithoutPolicy !== 0) {
      return headers.set('cache-control', 'no-store');
    }
    const personal = this.policy.private || headers.has('set-cookie') || dependsOnCaller(request);
    if (this.varies) headers.set('vary', [...this.varies].join(', '));
    return headers.set('cache-control', printCachePolicy({ ...this.policy, private: personal }));
  }

  /** Each value keeps its own line: a cookie's date holds a comma, so none may be joined. */
  private addPassed(headers: readonly Buffer[], passesBack: PassBackRule): void {
    for (let at = 0; at < headers.length; at += 2) {
      if (!passesBack(headers[at])) continue;
      const name = headers[at].toString('latin1').toLowerCase();
      if (namedByConnection(headerOf(headers, 'connection')).includes(name)) continue;
      const value = headers[at + 1].toString('latin1');
      this.passed ??= new Map();
      const others = this.passed.get(name)?.filter((other) => other !== value) ?? [];
      this.passed.set(name, [...others, value]);
    }
  }

  private addPolicy(cacheControl: string, age: number, vary: string | undefined): void {
    this.sawCacheControl = true;
    const policy = parseCachePolicy(cacheControl, age);
    if (!policy) return;
    this.callsWithoutPolicy -= 1;
    this.policy = strictestPolicy(policy, this.policy ?? policy);
    for (const name of vary?.split(',') ?? []) {
      (this.varies ??= new Set()).add(name.trim().toLowerCase());
    }
  }
}

/** The response must then be private, even if a subgraph marked its own part public. */
function dependsOnCaller(request: GatewayRequest): boolean {
  const { headers, claims, profile, access, contextData, subgraphHeaders } = request;
  return (
    (headers.authorization ?? headers.cookie ?? claims ?? profile ?? access) !== undefined ||
    Object.values(contextData ?? {}).some((value) => value !== undefined) ||
    Object.values(subgraphHeaders ?? {}).some((value) => value !== '')
  );
}

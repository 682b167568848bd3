import { TRACING_HEADERS, type HeaderLines } from '../http/request-headers.js';
import type { PostObserver, PostOptions, SubgraphEndpoint } from '../http/subgraph-endpoint.js';
import { SharedCall } from './shared-call.js';

/** Lets equal queries in flight share one call. */
export class Deduplicator {
  /** The calls that may be joined. A new address or new settings make a new endpoint. */
  private open = new WeakMap<SubgraphEndpoint, Map<string, SharedCall>>();

  /** As `endpoint.post`. The headers must be final: whatever tells callers apart is in them. */
  post(endpoint: SubgraphEndpoint, options: PostOptions, observer: PostObserver): Promise<unknown> {
    const { content } = options.body;
    if (!options.repeatable || typeof content !== 'string') return endpoint.post(options, observer);
    const calls = this.callsTo(endpoint);
    const key = identityOf(options.headers) + content;
    const known = calls.get(key);
    if (known) {
      const join = (): Promise<unknown> => known.join(options, observer);
      return options.request ? endpoint.bulkhead.follow(options.request, join) : join();
    }
    const call: SharedCall = new SharedCall(endpoint, () => {
      if (calls.get(key) === call) calls.delete(key);
    });
    calls.set(key, call);
    return call.join(options, observer);
  }

  /**
   * Lets nobody join the calls under way, which may have read what a write has since changed. That
   * goes for every subgraph, as a write in one can change what another says.
   */
  noteWrite(): void {
    this.open = new WeakMap();
  }

  private callsTo(endpoint: SubgraphEndpoint): Map<string, SharedCall> {
    let calls = this.open.get(endpoint);
    if (!calls) this.open.set(endpoint, (calls = new Map<string, SharedCall>()));
    return calls;
  }
}

/** Clients send their headers in any order, but the order of one header's values counts. */
function identityOf(lines: HeaderLines): string {
  const headers: [name: string, value: string][] = [];
  for (let at = 0; at < lines.length; at += 2) {
    const name = lines[at].toLowerCase();
    if (!TRACING_HEADERS.has(name)) headers.push([name, lines[at + 1]]);
  }
  return JSON.stringify(headers.sort(([a], [b]) => Number(a > b) - Number(a < b)));
}

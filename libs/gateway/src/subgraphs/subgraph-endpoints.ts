import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { tlsOptions } from '../../../config/src/index.js';
import { Capacity, GatewaySettingsHost, Observers, type SubgraphTransport } from '../core/index.js';
import { Bulkhead } from './bulkhead.js';
import { callSettings, maxConcurrentOf, type CallSettings } from './http/call-settings.js';
import type { CircuitState } from './http/circuit-breaker.js';
import { toHeaderLines } from './http/request-headers.js';
import { jsonBody, SubgraphEndpoint } from './http/subgraph-endpoint.js';

/** The connections to all subgraphs. They survive a reload, unless the subgraph's address changes. */
@Injectable()
export class SubgraphEndpoints implements OnApplicationShutdown {
  /** A subgraph that moves has two addresses until the requests on the old graph are done. */
  private readonly byNameAndUrl = new Map<string, Map<string, SubgraphEndpoint>>();
  /** Apart from the endpoints, since calls in flight outlast an edit or a move. */
  private readonly bulkheads = new Map<string, Bulkhead>();

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly capacity: Capacity = new Capacity(settings),
    private readonly observers?: Observers,
  ) {
    const { subgraphCalls, remoteSchemas } = settings.current;
    // A missing certificate should stop the start, not the first call.
    for (const { tls } of [subgraphCalls, ...Object.values(remoteSchemas)])
      if (tls) tlsOptions(tls);
    settings.changes$.subscribe((edited) => {
      for (const [name, bulkhead] of this.bulkheads) {
        bulkhead.maxConcurrent = maxConcurrentOf(edited, name);
      }
      void this.close();
    });
  }

  get(name: string, url: string): SubgraphEndpoint {
    const known = this.byNameAndUrl.get(name)?.get(url);
    if (known) return known;
    const endpoint = new SubgraphEndpoint(
      name,
      url,
      callSettings(this.settings.current, name, url),
      this.bulkheadOf(name),
      this.capacity,
      this.observers,
    );
    const byUrl = this.byNameAndUrl.get(name) ?? new Map<string, SubgraphEndpoint>();
    this.byNameAndUrl.set(name, byUrl.set(url, endpoint));
    return endpoint;
  }

  circuitOf(name: string, url: string): CircuitState {
    return this.byNameAndUrl.get(name)?.get(url)?.breaker.state ?? 'closed';
  }

  bulkheadOf(name: string): Bulkhead {
    let bulkhead = this.bulkheads.get(name);
    if (!bulkhead) {
      this.bulkheads.set(name, (bulkhead = new Bulkhead(name, this.capacity)));
      bulkhead.maxConcurrent = maxConcurrentOf(this.settings.current, name);
    }
    return bulkhead;
  }

  settingsOf(name: string, url: string | undefined): CallSettings {
    return url === undefined
      ? callSettings(this.settings.current, name)
      : this.get(name, url).settings;
  }

  replacementFor(name: string): SubgraphTransport | undefined {
    const { transports } = this.settings.options;
    return transports && Object.hasOwn(transports, name) ? transports[name] : undefined;
  }

  /** Sends a query of the gateway's own. Rejects with a failure whose `cause` has the detail. */
  async post(name: string, url: string, query: string, signal?: AbortSignal): Promise<unknown> {
    signal?.throwIfAborted();
    const endpoint = this.get(name, url);
    const options = {
      headers: toHeaderLines(endpoint.settings.headers.fixed),
      body: jsonBody(JSON.stringify({ query })),
      repeatable: true,
      exactNumbers: false,
    };
    return await endpoint.post(options, {
      onSent: (exchange) => signal?.addEventListener('abort', () => exchange.cancel()),
    });
  }

  /** Releases the connections to every address but these. */
  retain(urlsByName: ReadonlyMap<string, string>): void {
    void this.release((endpoint) => urlsByName.get(endpoint.name) !== endpoint.url);
    for (const [name, { isIdle }] of this.bulkheads) {
      if (isIdle && !urlsByName.has(name)) this.bulkheads.delete(name);
    }
  }

  close(): Promise<void> {
    return this.release(() => true);
  }

  onApplicationShutdown(): Promise<void> {
    return this.close();
  }

  private async release(isUnused: (endpoint: SubgraphEndpoint) => boolean): Promise<void> {
    const closing: Promise<void>[] = [];
    for (const [name, byUrl] of this.byNameAndUrl) {
      for (const endpoint of [...byUrl.values()].filter(isUnused)) {
        byUrl.delete(endpoint.url);
        closing.push(endpoint.pool.close());
      }
      if (byUrl.size === 0) this.byNameAndUrl.delete(name);
    }
    await Promise.all(closing);
  }
}

import { Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { Subject, type Observable } from 'rxjs';
import { CoalescedTask, within } from '../../../common/src/index.js';
import type { GatewaySettings } from '../../../config/src/index.js';
import {
  AddressBook,
  createSupergraphSource,
  FIRST_READ_MS,
  plannerOptionsOf,
  type Addressee,
  type Build,
  type GraphStatus,
  type Location,
  type SubgraphSet,
  type SupergraphSource,
} from '../../../graph/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { GatewaySettingsHost, type GraphEvent, type ServedGraph } from '../core/index.js';
import { optionalProvider } from '../nest-internals/index.js';
import { nextGeneration, type Generation } from './next-graph.js';
import { logRedis } from './redis-log.js';
import { SchemaTransform } from './schema-transform.js';
import { ServiceDiscovery } from './service-discovery.js';
import { errorLinesOf, StatusLog } from './status-log.js';
import { digestOf, withLocations } from './status.js';

/** How soon service discovery is asked again for a service that it did not find. */
const DISCOVERY_RETRY_MS = 1_000;

/** The connections to subgraphs, as far as following their schemas needs them. */
interface Endpoints {
  /** Sends a query that polls a subgraph's schema. */
  post(name: string, url: string, query: string, signal?: AbortSignal): Promise<unknown>;
  /** Closes the connections to every address but these. */
  retain(urlsByName: ReadonlyMap<string, string>): void;
}

/** Keeps the graph that is being served up to date with its sources. */
@Injectable()
export class LiveGraph {
  /** Undefined while there is no schema. Read it once per operation. */
  current: ServedGraph | undefined;
  /** What `current` was composed from; undefined for a supergraph file. */
  subgraphSet: SubgraphSet | undefined;
  status: GraphStatus = { services: [], diagnostics: [] };
  /** Whether other replicas may serve subgraphs that this one has yet to hear of. */
  mayLackSubgraphs = false;

  private readonly events = new Subject<GraphEvent>();
  private readonly log = new StatusLog();
  private readonly updates = new CoalescedTask(
    () => this.update(),
    (error) => this.log.failed(error),
  );
  private endpoints: Endpoints | undefined;
  private addresses = new AddressBook();
  private addressees: readonly Addressee[] = [];
  private source: SupergraphSource | undefined;
  private generation: Generation | undefined;
  private isComplete = false;
  private redisLog: ReturnType<typeof logRedis> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
    private readonly moduleRef: ModuleRef,
    private readonly transform: SchemaTransform,
  ) {}

  get events$(): Observable<GraphEvent> {
    return this.events.asObservable();
  }

  /** What is wrong with Redis, if anything, in words that name no address. */
  get redisFault(): string | undefined {
    const { status, refusal } = this.registry.state;
    return status === 'disconnected' ? 'unreachable' : refusal?.cause;
  }

  /** Resolves after a first try at a schema. With `FailFast`, rejects unless that one is whole. */
  async start(endpoints: Endpoints, localSdl: string | undefined): Promise<void> {
    const { settings, registry } = this;
    this.endpoints = endpoints;
    const addresses = (this.addresses = new AddressBook(
      optionalProvider(this.moduleRef, ServiceDiscovery),
    ));
    const warn = (message: string): void => this.log.warn(message);
    const post = endpoints.post.bind(endpoints);
    const source = createSupergraphSource(settings, { registry, post, addresses, localSdl, warn });
    this.source = source;
    this.redisLog = logRedis(registry);

    // Holding updates back keeps the first schema from being that of the quickest source alone.
    await this.updates.exclusive(() =>
      within(
        FIRST_READ_MS,
        source.watch(() => void this.updates.request()),
      ),
    );
    await this.updates.request();
    if (settings.current.failFast && !(this.current && this.isComplete)) {
      const lines = errorLinesOf(this.status);
      await this.stop();
      throw new Error(['FailFast is set, and the schema is not complete:', ...lines].join('\n  '));
    }
    settings.watch((next) => this.reconfigure(next));
    this.scheduleRefresh();
  }

  /** Stops following the sources. `current` stays, for requests that are still draining. */
  async stop(): Promise<void> {
    const { source } = this;
    this.source = undefined;
    clearTimeout(this.timer);
    this.settings.stop();
    this.redisLog?.unsubscribe();
    await this.updates.idle();
    await source?.stop();
    this.events.complete();
  }

  private async update(): Promise<void> {
    const { source } = this;
    if (!source) return;
    const build = await source.build();
    this.addressees = build.services.filter((service) => this.needsAddress(service, build));
    const locations = await this.addresses.locateAll(this.addressees, false);
    this.mayLackSubgraphs ||= build.mayLackSubgraphs === true;
    if (build.composed) {
      const options = plannerOptionsOf(build.settings);
      const supergraph = await this.transform.apply(build.composed.supergraph);
      const composed = { ...build.composed, supergraph };
      const next = await nextGeneration(this.generation, composed, urlsOf(locations), options);
      this.log.serving(next.graph, composed.subgraphSet?.subgraphs);
      this.swap(next);
      this.subgraphSet = build.composed.subgraphSet;
      source.markServed(build);
    } else if (build.isEmptied) {
      this.current = this.generation = this.subgraphSet = undefined;
      this.endpoints?.retain(new Map());
      this.log.servingNothing();
      source.markServed(build);
    }
    this.isComplete = build.isComplete;
    this.mayLackSubgraphs = build.mayLackSubgraphs === true;
    this.report(withLocations(build, locations));
    if (this.addresses.isSearching()) this.scheduleRefresh();
  }

  private needsAddress({ name, url }: Addressee, { composed }: Build): boolean {
    const isRemote = composed?.supergraph.subgraphs.get(name)?.local === false;
    return isRemote && (url !== undefined || !this.settings.options.transports?.[name]);
  }

  private swap(generation: Generation): void {
    if (generation === this.generation) return;
    const { graph } = generation;
    const previous = this.current;
    this.generation = generation;
    this.current = graph;
    this.endpoints?.retain(graph.endpoints);
    this.events.next({ type: 'swap', graph, previous });
  }

  private report(status: GraphStatus): void {
    const isNews = digestOf(status) !== digestOf(this.status);
    this.status = status;
    if (!isNews) return;
    this.log.changed(status);
    this.events.next({ type: 'status', status });
  }

  private async reconfigure(settings: GatewaySettings): Promise<void> {
    await this.updates.exclusive(async () => this.source?.reconfigure(settings));
    await this.updates.request();
    this.scheduleRefresh(settings);
  }

  /** Catches what no source announces: new addresses, and what other replicas have settled on. */
  private scheduleRefresh({ pollInterval } = this.settings.current): void {
    clearTimeout(this.timer);
    if (!this.source) return;
    const isSearching = this.addresses.isSearching();
    const delay = isSearching ? Math.min(pollInterval, DISCOVERY_RETRY_MS) : pollInterval;
    this.timer = setTimeout(() => void this.refresh(), delay).unref();
  }

  private async refresh(): Promise<void> {
    await this.addresses.locateAll(this.addressees, true);
    await this.updates.request();
    this.scheduleRefresh();
  }
}

function urlsOf(locations: ReadonlyMap<string, Location>): Map<string, string> {
  return new Map([...locations].flatMap(([name, { url }]) => (url ? [[name, url]] : [])));
}

import type { Observable } from 'rxjs';
import { type Backup, createBackup } from './backup/backup.js';
import { restoreBackup, type RestoreOptions, type RestoreResult } from './backup/restore.js';
import type { RedisBudgets } from './budget/redis-budgets.js';
import type { InvalidationLog } from './cache/invalidation-log.js';
import { type LastGoodOptions, readLastGood, saveLastGood } from './last-good.js';
import type {
  ChangeAction,
  ChangelogEntry,
  ConnectionState,
  FederationState,
  Publication,
  RegistryOptions,
  SchemaDefinition,
  ServiceVersions,
  StoredDefinition,
  Version,
} from './model/types.js';
import { milestoneOf, NameStore } from './name-store.js';
import { OperationStore } from './operations/operation-store.js';
import { PolledStore } from './polled-store.js';
import { RegistryError } from './model/registry.error.js';
import { FederationCopy } from './services/federation-copy.js';
import { Lease, type LeaseOptions } from './services/lease.js';
import { withLock } from './services/lock.js';
import { adoptFederation, countInstances, readFederation } from './services/read-federation.js';
import {
  deactivate,
  erase,
  type FallbackOptions,
  publish,
  type PublishOptions,
  rollBack,
} from './services/operator-changes.js';
import { versionOf } from './services/releases.js';
import { ServiceTable } from './services/service-table.js';
import type { ServiceTransaction } from './services/service-transaction.js';
import { assertPublishable, identify } from './services/stored-form.js';
import {
  watchFederation,
  type WatchOptions,
  type WatchReading,
} from './services/watch-federation.js';
import { Keys } from './store/keys.js';
import { unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';
import type { TrafficStore } from './traffic/traffic-store.js';
import { UsageStore } from './usage-store.js';

/**
 * Where services publish and gateways watch. A call that cannot reach the store rejects promptly
 * with a `RegistryError`; `hold` and `watch` keep trying by themselves.
 */
export abstract class Registry {
  /** @internal */
  readonly usage: UsageStore;
  /** @internal */
  readonly operations: OperationStore;
  /** @internal */
  readonly names: NameStore;
  /** @internal */
  readonly polled: PolledStore;
  /** @internal */
  readonly traffic: TrafficStore;
  private readonly table: ServiceTable;
  private readonly copies = new Map<string, FederationCopy>();
  private readonly leases = new Set<Lease>();

  protected constructor(
    private readonly store: Store,
    { maxDefinitionBytes = 8 * 1024 * 1024, keepVersions = 100 }: RegistryOptions,
    /** Of settings that have no effect, for the owner to log. @internal */
    readonly warnings: readonly string[] = [],
  ) {
    this.table = new ServiceTable(store, { maxDefinitionBytes, keepVersions });
    this.usage = new UsageStore(store);
    this.operations = new OperationStore(store);
    this.names = new NameStore(store);
    this.polled = new PolledStore(store);
    this.traffic = store.traffic;
  }

  /** @internal */
  get state(): ConnectionState {
    return this.store.state$.value;
  }

  /** The current state, then each change. Completes on close. @internal */
  get state$(): Observable<ConnectionState> {
    return this.store.state$.asObservable();
  }

  /** Publishes without a lease: the newest wins. With no `url`, the service keeps its address. */
  async publish(
    federation: string,
    definition: SchemaDefinition,
    options: PublishOptions = {},
  ): Promise<Publication> {
    const stored = this.accept(definition);
    return this.decide(federation, stored.name, 'publish', (it) => publish(it, stored, options));
  }

  /**
   * Publishes for a running instance, and keeps it published through outages and flushes until
   * the lease is released. Throws only for a definition that can never be stored.
   * @internal
   */
  hold(federation: string, definition: SchemaDefinition, options: LeaseOptions = {}): Lease {
    const lease = new Lease(this.table, new Keys(federation), this.accept(definition), options);
    this.leases.add(lease);
    lease.state$.subscribe({ complete: () => this.leases.delete(lease) });
    return lease;
  }

  /** Throws what `publish` would for a name, label or size that can never be stored. @internal */
  assertPublishable(definition: SchemaDefinition): void {
    assertPublishable(definition, this.table.options.maxDefinitionBytes);
  }

  /**
   * Runs a check and the change that it allows, while no other process does so: two changes that
   * each compose might not compose together.
   * @internal
   */
  async withLock<Result>(federation: string, work: () => Promise<Result>): Promise<Result> {
    return withLock(this.store, new Keys(federation), work);
  }

  /** Writes nothing. @internal */
  async read(federation: string): Promise<FederationState> {
    return readFederation(this.table, new Keys(federation));
  }

  /** The running instances of each service that holds leases, or was last published by one. @internal */
  async instances(federation: string): Promise<Map<string, number>> {
    return countInstances(this.table, new Keys(federation));
  }

  /**
   * The state as soon as it can be read, then each different one. Never errors. What it has seen,
   * it writes back if the store loses it.
   * @internal
   */
  watch(federation: string, options: WatchOptions = {}): Observable<FederationState> {
    const keys = new Keys(federation);
    const copy = this.copies.get(federation) ?? new FederationCopy(this.table, keys);
    this.copies.set(federation, copy);
    const read = async (): Promise<WatchReading> => {
      const [state, reading] = await Promise.all([
        adoptFederation(this.table, keys, copy),
        this.names.read(federation).catch(() => undefined),
        this.operations.keep(federation),
      ]);
      return { state, namesMilestone: milestoneOf(reading?.names) };
    };
    return watchFederation(read, this.store.hints(keys), options);
  }

  /** Newest first; empty for an unknown service. @internal */
  async history(federation: string, name: string): Promise<Version[]> {
    const keys = new Keys(federation);
    const service = await this.table.loadOne(keys, name);
    await this.table.adopt(keys, service).catch(() => undefined);
    return service.transaction.record.versions.map(versionOf).reverse();
  }

  /**
   * The documents behind an id from the history or the changelog, while they are kept.
   * @internal
   */
  async definition(federation: string, id: string): Promise<StoredDefinition | undefined> {
    return this.table.definition(new Keys(federation), id);
  }

  /** Newest first. @internal */
  async changelog(federation: string): Promise<ChangelogEntry[]> {
    const keys = new Keys(federation);
    const entries = await this.store.readChangelog(keys);
    return entries.flatMap((text) => unstamp<ChangelogEntry>(text, keys.changelog) ?? []);
  }

  /**
   * Serves a release alone, at its own address, until an operator or a new release changes that.
   * By default the previous one.
   * @internal
   */
  async rollback(
    federation: string,
    name: string,
    version?: string,
    options: FallbackOptions = {},
  ): Promise<Publication> {
    return this.decide(federation, name, 'rollback', (it) => rollBack(it, version, options));
  }

  /** Stops serving a release, even while its instances run. @internal */
  async deactivate(
    federation: string,
    name: string,
    version: string,
    options: FallbackOptions = {},
  ): Promise<Publication> {
    return this.decide(federation, name, 'deactivate', (it) => deactivate(it, version, options));
  }

  /** Takes a service out of the graph and erases its history. @internal */
  async remove(federation: string, name: string): Promise<void> {
    const keys = new Keys(federation);
    // After a flush, gateways still serve what only their last good set remembers.
    const isKept = (await this.lastGood(federation)).some((service) => service.name === name);
    await this.table.change(keys, name, 'remove', (transaction, { listed }) => {
      if (!listed && !isKept && transaction.record.versions.length === 0) {
        throw new RegistryError(
          'NOT_FOUND',
          `Federation "${federation}" has no service "${name}".`,
        );
      }
      transaction.isDecision = true;
      erase(transaction);
    });
  }

  /** The set that gateways last served, in order of precedence; empty if there is none. @internal */
  async lastGood(federation: string): Promise<ServiceVersions[]> {
    return readLastGood(this.store, new Keys(federation));
  }

  /**
   * Replaces that set in one step. Costs one small read when nothing differs. False if a provisional
   * set gave way to the gateways'.
   * @internal
   */
  async saveLastGood(
    federation: string,
    services: readonly ServiceVersions[],
    options: LastGoodOptions = {},
  ): Promise<boolean> {
    return saveLastGood(this.store, new Keys(federation), services, options);
  }

  /** All that is stored of a federation, but for usage and automatic persisted queries. @internal */
  async backup(federation: string): Promise<Backup> {
    return createBackup(this.table, new Keys(federation));
  }

  /** Adds a backup to what is stored. @internal */
  async restore(
    federation: string,
    backup: Backup,
    options: RestoreOptions = {},
  ): Promise<RestoreResult> {
    return restoreBackup(this.table, new Keys(federation), backup, options);
  }

  /** Where services and gateways say what the cache must drop. The caller closes it. @internal */
  abstract openInvalidationLog(federation: string): InvalidationLog;

  /** Where gateways share clients' budgets, if they can. The caller closes it. @internal */
  openBudgets?(federation: string): RedisBudgets;

  /** Releases this registry's leases, ends its watches and closes its own connections. */
  async close(): Promise<void> {
    await Promise.all([...this.leases].map((lease) => lease.release()));
    await this.store.close();
  }

  private async decide(
    federation: string,
    name: string,
    action: ChangeAction,
    apply: (transaction: ServiceTransaction) => Promise<Version>,
  ): Promise<Publication> {
    const { result, changed } = await this.table.change(
      new Keys(federation),
      name,
      action,
      (transaction) => {
        transaction.isDecision = true;
        return apply(transaction);
      },
    );
    return { changed, version: result };
  }

  private accept(definition: SchemaDefinition): StoredDefinition {
    this.assertPublishable(definition);
    return identify(definition);
  }
}

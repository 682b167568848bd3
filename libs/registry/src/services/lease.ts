import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BehaviorSubject, type Observable, type Subscription } from 'rxjs';
import type { StoredDefinition } from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import type { ServiceTable } from './service-table.js';
import type { LeaseRecord, ServiceTransaction } from './service-transaction.js';

const DEFAULT_TTL_MS = 6_000;
const RENEWALS_PER_TTL = 4;
/** A silent Redis must not hold up a shutdown. */
const RELEASE_PATIENCE_MS = 2_000;

export interface LeaseOptions {
  /**
   * Where this process listens, such as `<hostname>:<port>`. A process that starts at the address
   * of one that was killed takes over its lease at once, without waiting for it to run out.
   */
  readonly instance?: string;
  /** How long the lease outlives a process that dies without releasing it. Default 6 seconds. */
  readonly ttlMs?: number;
}

interface LeaseState {
  /** `retrying`: Redis failed. `refused`: the label stands for other SDL. Both keep trying. */
  readonly status: 'pending' | 'published' | 'retrying' | 'refused' | 'removed' | 'released';
  readonly error?: string;
}

/** A running instance's claim that its version is live. It publishes, renews and repairs. */
export class Lease {
  /** Settles, never rejecting, once the first attempt to publish has succeeded or failed. */
  readonly attempted: Promise<LeaseState>;
  private readonly states = new BehaviorSubject<LeaseState>({ status: 'pending' });
  private readonly claim: LeaseRecord;
  private readonly ttlMs: number;
  private readonly timer: NodeJS.Timeout;
  private readonly reconnects: Subscription;
  private renewal?: Promise<void>;
  private releasing?: Promise<void>;
  /** Known once published, and restored if Redis comes back empty. */
  private since?: number;
  /** How many versions were live before Redis lost the service, and how long this has waited for them. */
  private rollout = { versions: 1, roundsWaited: 0 };
  /** Remembered, as an emptied Redis forgets a removal. */
  private isRemoved = false;
  private lastBeatAt = -Infinity;
  private steadySince = 0;

  constructor(
    private readonly table: ServiceTable,
    private readonly keys: Keys,
    private readonly definition: StoredDefinition,
    options: LeaseOptions,
  ) {
    const holder = randomUUID();
    const { id, url, version: label } = definition;
    this.claim = { instance: options.instance ?? holder, holder, id, url, label };
    this.ttlMs = options.ttlMs ?? DEFAULT_TTL_MS;
    this.attempted = this.renew().then(() => this.state);
    this.timer = setInterval(() => void this.renew(), this.ttlMs / RENEWALS_PER_TTL).unref();
    this.reconnects = table.store.state$.subscribe(({ status }) => {
      if (status === 'connected') void this.renew();
    });
  }

  get state(): LeaseState {
    return this.states.value;
  }

  /** The current state, then each change. Completes on release. */
  get state$(): Observable<LeaseState> {
    return this.states.asObservable();
  }

  /** Gives the lease up; the schema stays. Never rejects: an unreleased lease runs out. */
  release(): Promise<void> {
    return (this.releasing ??= this.leave());
  }

  private renew(): Promise<void> {
    return (this.renewal ??= this.hold()
      .catch((error: Error): LeaseState => {
        const isRefused = error instanceof RegistryError && error.code === 'LABEL_TAKEN';
        return { status: isRefused ? 'refused' : 'retrying', error: error.message };
      })
      .then((state) => {
        this.renewal = undefined;
        const { status, error } = this.state;
        if (state.status !== status || state.error !== error) this.states.next(state);
      }));
  }

  private async hold(): Promise<LeaseState> {
    const { keys, table, definition } = this;
    const isFirst = this.since === undefined;
    const action = isFirst ? 'publish' : 'rollout';
    const { result } = await table.change(
      keys,
      definition.name,
      action,
      async (transaction, { diagnostic }) => {
        // Heartbeats are read after the record, so each lease in it has had its first.
        const alive = await this.beat();
        const { record } = transaction;
        const isRemoved = record.removed || (this.isRemoved && record.versions.length === 0);
        if (isRemoved && !isFirst) return undefined;
        if (isFirst || this.isSteady()) {
          record.leases = record.leases.filter(({ holder }) => alive.has(holder));
        }
        record.since = Math.min(record.since, this.since ?? Infinity);
        await this.join(transaction, isFirst, diagnostic?.code === 'MISSING');
        return record;
      },
    );
    this.since = result?.since ?? this.since;
    this.isRemoved = result?.removed ?? true;
    return { status: this.isRemoved ? 'removed' : 'published' };
  }

  private async join(
    transaction: ServiceTransaction,
    isFirst: boolean,
    isLost: boolean,
  ): Promise<void> {
    const { claim, definition } = this;
    const { record } = transaction;
    const wasLive = record.leases.some(({ id }) => id === claim.id);
    if (!record.leases.some(({ holder }) => holder === claim.holder)) {
      transaction.assertLabelFree(definition);
      await transaction.remember(definition);
      if (isFirst) {
        record.leases = record.leases.filter(({ instance }) => instance !== claim.instance);
      }
      record.leases.push(claim);
    }
    // One more replica of a version that is already running must not undo a rollback.
    const mustPromote = isFirst
      ? !wasLive || !transaction.published
      : isLost && this.areAllVersionsBack(transaction);
    if (mustPromote && transaction.rowOf(definition)?.active) transaction.promote(definition, true);
    await this.followLeases(transaction);
    if (transaction.published)
      this.rollout = { versions: transaction.liveLeases().length, roundsWaited: 0 };
  }

  /** When Redis is emptied during a rollout, the first version back must not be served alone. */
  private areAllVersionsBack(transaction: ServiceTransaction): boolean {
    const { rollout } = this;
    return (
      transaction.liveLeases().length >= rollout.versions ||
      ++rollout.roundsWaited > RENEWALS_PER_TTL
    );
  }

  /** Keeps HotChocolate's key on the newest live version, which stays once all instances stop. */
  private async followLeases(transaction: ServiceTransaction): Promise<void> {
    const newest = transaction.decidingLeases().at(0);
    if (!newest) return;
    const known = [this.definition, transaction.published?.definition].find(
      (d) => d?.id === newest.id,
    );
    const definition = known ?? (await this.table.definition(this.keys, newest.id));
    if (definition)
      transaction.promote({ ...definition, url: newest.url, version: newest.label }, true);
  }

  private async beat(): Promise<Set<string>> {
    const key = this.keys.heartbeats(this.definition.name);
    const alive = await this.table.store.beat(key, this.claim.holder, this.ttlMs);
    const now = performance.now();
    if (now - this.lastBeatAt > this.ttlMs / 2) this.steadySince = now;
    this.lastBeatAt = now;
    return new Set(alive);
  }

  /** After an outage every heartbeat has run out, so lapsed leases are dropped only after a while. */
  private isSteady(): boolean {
    return this.lastBeatAt - this.steadySince >= this.ttlMs / 2;
  }

  private async leave(): Promise<void> {
    clearInterval(this.timer);
    this.reconnects.unsubscribe();
    await Promise.race([
      this.withdrawClaim().catch(() => undefined),
      sleep(RELEASE_PATIENCE_MS, undefined, { ref: false }),
    ]);
    this.states.next({ status: 'released' });
    this.states.complete();
  }

  private async withdrawClaim(): Promise<void> {
    await this.renewal;
    await this.table.change(this.keys, this.definition.name, 'rollout', async (transaction) => {
      const { record } = transaction;
      record.leases = record.leases.filter(({ holder }) => holder !== this.claim.holder);
      await this.followLeases(transaction);
    });
  }
}

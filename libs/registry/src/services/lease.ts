import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BehaviorSubject, type Observable, type Subscription } from 'rxjs';
import type { StoredDefinition } from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import { addLease, dropLeases, exclusionOf } from './instance-changes.js';
import { releaseOf } from './releases.js';
import { DEFAULT_LEASE_TTL_MS, ServiceCopy } from './service-copy.js';
import type { ServiceTable } from './service-table.js';
import type { LeaseRecord, ServiceTransaction } from './service-transaction.js';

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
  /** Why gateways do not serve this release, although it is published. */
  readonly exclusion?: string;
}

/** A running instance's claim that its release is live. It publishes, renews and repairs. */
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
  private readonly copy: ServiceCopy;
  private hasStarted = false;
  private lastBeatAt = -Infinity;
  private steadySince = 0;

  constructor(
    private readonly table: ServiceTable,
    private readonly keys: Keys,
    private readonly definition: StoredDefinition,
    options: LeaseOptions,
  ) {
    const holder = randomUUID();
    const { instance = holder, ttlMs = DEFAULT_LEASE_TTL_MS } = options;
    this.claim = { instance, holder, ...releaseOf(definition), ttlMs };
    this.ttlMs = ttlMs;
    this.copy = new ServiceCopy(table, keys, definition.name);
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
        if (JSON.stringify(state) !== JSON.stringify(this.state)) this.states.next(state);
      }));
  }

  private async hold(): Promise<LeaseState> {
    const { keys, table, definition } = this;
    const { result } = await table.change(
      keys,
      definition.name,
      this.hasStarted ? 'rollout' : 'publish',
      async (transaction, { diagnostic }) => {
        await this.join(transaction, diagnostic?.code === 'MISSING');
        return transaction;
      },
    );
    this.hasStarted = true;
    await this.copy.take(result);
    if (result.record.removed) return { status: 'removed' };
    const exclusion = exclusionOf(result, this.claim);
    return { status: 'published', ...(exclusion && { exclusion }) };
  }

  private async join(transaction: ServiceTransaction, isKeyMissing: boolean): Promise<void> {
    const { claim, copy, definition, hasStarted } = this;
    const { record } = transaction;
    if (copy.isAheadOf(record)) await copy.restoreInto(transaction);
    // Heartbeats are read after the record, so each lease in it has had its first.
    const alive = await this.beat();
    if (isKeyMissing) copy.republishInto(transaction);
    if (!hasStarted || this.isSteady()) {
      await dropLeases(transaction, ({ holder }) => !alive.has(holder));
    }
    if (record.removed && hasStarted) return;
    if (!record.leases.some(({ holder }) => holder === claim.holder)) {
      await addLease(transaction, definition, claim, !hasStarted);
    }
    if (isKeyMissing && !transaction.published && transaction.rowOf(claim)?.active) {
      transaction.promote(definition, true);
      await transaction.followLeases();
    }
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
      if (this.copy.isAheadOf(transaction.record)) await this.copy.restoreInto(transaction);
      await dropLeases(transaction, ({ holder }) => holder === this.claim.holder);
    });
  }
}

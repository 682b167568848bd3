import type { StoredDefinition } from '../model/types.js';
import type { Keys } from '../store/keys.js';
import { isAhead, mergeService, type HeldService } from './merge-service.js';
import type { ServiceTable } from './service-table.js';
import type { ServiceRecord, ServiceTransaction } from './service-transaction.js';
import { encode } from './stored-form.js';

export const DEFAULT_LEASE_TTL_MS = 6_000;
/** Besides those in use. Older ones are left to backups, as each takes memory in every process. */
const HELD_DEFINITIONS = 10;

/** What a process last saw of one service, to write back if the store loses it. */
export class ServiceCopy {
  constructor(
    private readonly table: ServiceTable,
    private readonly keys: Keys,
    private readonly member: string,
    private held?: HeldService,
  ) {}

  /** Whether this knows something that the stored record, if there is one, does not. */
  isAheadOf(record: ServiceRecord | undefined): boolean {
    return this.held !== undefined && (!record || isAhead(this.held.record, record));
  }

  /** Takes in a service as it is stored. */
  async take(transaction: ServiceTransaction): Promise<void> {
    const { record } = transaction;
    // A key that is missing now may have been flushed since the record was read.
    const published = transaction.published ?? (record.removed ? undefined : this.held?.published);
    const known = [...(this.held?.definitions ?? []), ...(published ? [published.definition] : [])];
    const recent = [...new Set(record.versions.map(({ id }) => id).reverse())];
    const inUse = [...transaction.served(), ...record.leases].map(({ id }) => id);
    const found = await Promise.all(
      [...new Set([...inUse, ...recent.slice(0, HELD_DEFINITIONS)])].map(
        async (id) =>
          known.find((definition) => definition.id === id) ??
          transaction.source.definition(id).catch(() => undefined),
      ),
    );
    const definitions = found.filter((it): it is StoredDefinition => it !== undefined);
    this.held = { record, published, definitions };
  }

  /** Adds what this holds to a transaction. */
  async restoreInto(transaction: ServiceTransaction): Promise<void> {
    const { held, keys, member } = this;
    if (!held) return;
    const { store } = this.table;
    const { record } = transaction;
    const stored = new Set(record.leases.map(({ holder }) => holder));
    await mergeService(transaction, held);
    const { definitions } = held;
    for (const definition of definitions) {
      if (!record.versions.some(({ id }) => id === definition.id)) continue;
      await store.writeDefinition(keys, definition.id, encode(definition));
    }
    // Their heartbeats were lost too. Each instance gets the time to send one.
    for (const { holder, ttlMs = DEFAULT_LEASE_TTL_MS } of record.leases) {
      if (!stored.has(holder)) await store.beat(keys.heartbeats(member), holder, ttlMs);
    }
    await transaction.followLeases();
  }

  /** Puts back HotChocolate's key when it alone was lost. */
  republishInto(transaction: ServiceTransaction): void {
    const { held } = this;
    if (held && held.record.decidedAt === transaction.record.decidedAt) {
      transaction.published ??= held.published;
      transaction.isWriteBack = true;
    }
  }

  async writeBack(): Promise<void> {
    const { result } = await this.table.change(this.keys, this.member, 'rollout', async (it) => {
      if (this.isAheadOf(it.record)) await this.restoreInto(it);
      return it;
    });
    await this.take(result);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache/raw';
import type {
  ChangeAction,
  RegistryOptions,
  RegistryDiagnostic,
  StoredDefinition,
} from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import { stamp, unstamp } from '../store/stamp.js';
import type { ServiceRow, Store } from '../store/store.js';
import { logChange } from './log-change.js';
import type { Release } from './releases.js';
import { ServiceTransaction, type ServiceRecord } from './service-transaction.js';
import { decode, encode, textOf, type Published } from './stored-form.js';

const MAX_ATTEMPTS = 100;
const DEFINITION_CACHE_CHARACTERS = 8_000_000;

export interface LoadedService {
  readonly row: ServiceRow;
  readonly transaction: ServiceTransaction;
  /** The publication as it was read, to tell whether the transaction's is a new one. */
  readonly published: Published | undefined;
  readonly knownIds: readonly string[];
  readonly diagnostic?: RegistryDiagnostic;
  readonly now: number;
}

/** Loads services from a store, and changes them in optimistic transactions. */
export class ServiceTable {
  /** The last value under each of HotChocolate's keys, so that rereading parses nothing. */
  private readonly decoded = new Map<string, { text: string; published: Published }>();
  private readonly definitions = new LRUCache<string, StoredDefinition>({
    maxSize: DEFINITION_CACHE_CHARACTERS,
    sizeCalculation: ({ document, extensionDocuments }) =>
      extensionDocuments.reduce((size, text) => size + text.length, document.length + 1),
  });

  constructor(
    readonly store: Store,
    readonly options: Required<RegistryOptions>,
  ) {}

  /** Runs a change on a fresh copy of the service, again if another writer came first. */
  async change<Result>(
    keys: Keys,
    member: string,
    action: ChangeAction,
    apply: (
      transaction: ServiceTransaction,
      found: { listed: boolean; diagnostic?: RegistryDiagnostic },
    ) => Result | Promise<Result>,
  ): Promise<{ result: Result; changed: boolean }> {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      let service = await this.loadOne(keys, member);
      if (action === 'publish' && service.row.record === undefined) {
        await this.adoptUnrecorded(keys);
        service = await this.loadOne(keys, member);
      }
      // What another program published is entered in the history before it is replaced.
      const adoption = await this.adopt(keys, service);
      if (adoption === 'written') continue;
      if (adoption === 'unchanged') {
        const result = await apply(service.transaction, {
          ...service.row,
          diagnostic: service.diagnostic,
        });
        const outcome = await this.save(keys, service, action);
        if (outcome !== 'conflict') return { result, changed: outcome === 'written' };
      }
      await sleep(Math.random() * Math.min(attempt * 5, 100));
    }
    throw new RegistryError('UNAVAILABLE', `Too many writers are changing "${member}". Try again.`);
  }

  async loadOne(keys: Keys, member: string): Promise<LoadedService> {
    const { now, rows } = await this.store.readServices(keys, member);
    return this.load(keys, rows[0], now);
  }

  async load(keys: Keys, row: ServiceRow, now: number): Promise<LoadedService> {
    const record = readRecord(keys, row, now);
    const { published, diagnostic } = await this.loadPublished(keys, row);
    const transaction = new ServiceTransaction(record, published, {
      now,
      nextNumber: (floor) => this.store.nextNumber(keys, floor),
      definition: (id) => this.definition(keys, id),
    });
    return {
      row,
      transaction,
      published,
      diagnostic,
      now,
      knownIds: record.versions.map(({ id }) => id),
    };
  }

  async adopt(keys: Keys, service: LoadedService): ReturnType<ServiceTable['save']> {
    const isRemoved = service.transaction.record.removed && !service.row.listed;
    if (!service.published && !isRemoved) return 'unchanged';
    await service.transaction.adopt();
    return this.save(keys, service, 'publish');
  }

  async definition(keys: Keys, id: string): Promise<StoredDefinition | undefined> {
    const key = keys.definition(id);
    if (!this.definitions.has(key)) {
      const text = await this.store.readDefinition(keys, id);
      if (text === undefined) return undefined;
      const { definition } = decode(text, key);
      this.definitions.set(key, definition);
      return definition;
    }
    return this.definitions.get(key);
  }

  /** Records what other programs published and no gateway has seen yet, so that it counts as earlier. */
  private async adoptUnrecorded(keys: Keys): Promise<void> {
    const { now, rows } = await this.store.readServices(keys);
    const unrecorded = rows.filter(({ record }) => record === undefined);
    // Failures are ignored: Redis may deny a publisher access to other services' keys.
    await Promise.allSettled(
      unrecorded.map(async (row) => this.adopt(keys, await this.load(keys, row, now))),
    );
  }

  private async loadPublished(
    keys: Keys,
    { member, listed }: ServiceRow,
  ): Promise<{ published?: Published; diagnostic?: RegistryDiagnostic }> {
    const key = keys.published(member);
    const { maxDefinitionBytes } = this.options;
    const value = listed
      ? await this.store.readPublished(keys, member, maxDefinitionBytes)
      : ({ kind: 'missing' } as const);
    const cached = this.decoded.get(key);
    if (value.kind === 'text' && cached?.text === value.text) return cached;
    this.decoded.delete(key);

    const unusable = (
      code: RegistryDiagnostic['code'],
      message: string,
    ): { diagnostic: RegistryDiagnostic } => ({
      diagnostic: { name: cached?.published.definition.name ?? member, code, message },
    });
    switch (value.kind) {
      case 'missing':
        return unusable('MISSING', `${key} is missing. Publish "${member}" again, or remove it.`);
      case 'too-large':
        return unusable(
          'TOO_LARGE',
          `${key} is over the limit of ${maxDefinitionBytes} bytes. Split the service, or raise the limit on definitions.`,
        );
      case 'wrong-type':
        return unusable('UNREADABLE', `${key} is not a Redis string. Publish it again.`);
    }
    try {
      const published = decode(value.text, key);
      this.decoded.set(key, { text: value.text, published });
      return { published };
    } catch (error) {
      return unusable('UNREADABLE', (error as Error).message);
    }
  }

  private async save(
    keys: Keys,
    service: LoadedService,
    action: ChangeAction,
  ): Promise<'unchanged' | 'written' | 'conflict'> {
    const { row, transaction } = service;
    const { record, added } = transaction;
    const published = publishedChange(service);
    const isBlank = row.record === undefined && record.versions.length === 0 && !record.removed;
    if (isBlank && published === undefined) return 'unchanged';
    record.createdAt ??= service.now;
    const isUnchanged = (): boolean => published === undefined && stamp(record) === row.record;
    // An older writer may read the same leases otherwise, and the two must not correct each other.
    if (isUnchanged() && (transaction.isDecision || transaction.published?.leased)) {
      return 'unchanged';
    }
    if (transaction.isDecision) {
      record.decidedAt = Math.max(service.now, (record.decidedAt ?? 0) + 1e-3);
    }
    const entry = logChange(transaction, action, published !== undefined);
    transaction.sortLeases();
    if (added) transaction.trim(this.options.keepVersions);
    if (isUnchanged()) return 'unchanged';

    const isWritten = await this.store.commit(keys, {
      member: row.member,
      expected: row.record,
      record: stamp(record),
      published,
      yieldsToOthers: transaction.isWriteBack && service.diagnostic?.code === 'MISSING',
      added: added && { id: added.id, text: encode(added) },
      droppedIds: service.knownIds.filter((id) => !record.versions.some((row) => row.id === id)),
      changelogEntry: entry && stamp(entry),
    });
    return isWritten ? 'written' : 'conflict';
  }
}

export function isServiceRecord(value: unknown): value is ServiceRecord {
  const { versions, leases, serving } = Object(value) as Record<string, unknown>;
  const isListOfRows = (list: unknown): boolean =>
    Array.isArray(list) && list.every((row) => typeof (Object(row) as Release).id === 'string');
  return isListOfRows(versions) && isListOfRows(leases) && Array.isArray(serving);
}

/** A damaged record counts as none: the history starts again from the newest publication. */
function readRecord(keys: Keys, { member, record }: ServiceRow, now: number): ServiceRecord {
  const stored = unstamp<unknown>(record, `The record of "${member}" in ${keys.services}`);
  return isServiceRecord(stored)
    ? stored
    : { name: member, since: now, versions: [], leases: [], serving: [], removed: false };
}

function publishedChange({
  transaction,
  published,
  row,
}: LoadedService): string | null | undefined {
  if (!transaction.published) return transaction.record.removed && row.listed ? null : undefined;
  if (transaction.published === published) return undefined;
  const text = textOf(transaction.published);
  return published && text === textOf(published) ? undefined : text;
}

import { BehaviorSubject, filter, map, type Observable, Subject } from 'rxjs';
import type { ConnectionState } from '../model/types.js';
import { MemoryTrafficStore } from '../traffic/memory-traffic-store.js';
import { ExpiringMap } from './expiring-map.js';
import type { Keys } from './keys.js';
import {
  type CacheEntry,
  CHANGELOG_LENGTH,
  type Commit,
  DROPPED_DEFINITION_TTL_MS,
  type TextValue,
  type ServiceRows,
  type Store,
  type UsageBatch,
} from './store.js';

export class MemoryStore implements Store {
  readonly state$ = new BehaviorSubject<ConnectionState>({ status: 'connected' });
  readonly traffic = new MemoryTrafficStore();
  private readonly messages = new Subject<string>();
  private readonly hashes = new ExpiringMap<Map<string, string>>();
  private readonly definitions = new ExpiringMap<string>();
  private readonly texts = new Map<string, string>();
  private readonly changelogs = new Map<string, string[]>();
  private readonly cacheBytes = new WeakMap<object, number>();
  private lastNumber = 0;

  hints(keys: Keys): Observable<void> {
    return this.messages.pipe(
      filter((federation) => federation === keys.federation),
      map(() => undefined),
    );
  }

  announce(keys: Keys): Promise<void> {
    this.messages.next(keys.federation);
    return Promise.resolve();
  }

  close(): Promise<void> {
    this.messages.complete();
    this.state$.next({ status: 'closed' });
    this.state$.complete();
    return Promise.resolve();
  }

  readServices(keys: Keys, only?: string): Promise<ServiceRows> {
    const records = this.hash(keys.services);
    const rows = (only === undefined ? [...records.keys()] : [only]).map((member) => ({
      member,
      listed: this.hash(keys.members).has(member),
      record: records.get(member),
    }));
    return Promise.resolve({ now: performance.timeOrigin + performance.now(), rows });
  }

  readPublished(keys: Keys, member: string): Promise<TextValue> {
    return Promise.resolve(textValueOf(this.hash(keys.members).get(member)));
  }

  readDefinition(keys: Keys, id: string): Promise<string | undefined> {
    return Promise.resolve(this.definitions.get(keys.definition(id)));
  }

  writeDefinition(keys: Keys, id: string, text: string): Promise<void> {
    this.definitions.set(keys.definition(id), text);
    return Promise.resolve();
  }

  extendChangelog(
    keys: Keys,
    oldest: string | undefined,
    entries: readonly string[],
  ): Promise<void> {
    const stored = this.changelogs.get(keys.changelog) ?? [];
    if (stored.at(-1) === oldest) this.changelogs.set(keys.changelog, [...stored, ...entries]);
    return Promise.resolve();
  }

  readChangelog(keys: Keys): Promise<string[]> {
    return Promise.resolve(this.changelogs.get(keys.changelog) ?? []);
  }

  commit(keys: Keys, commit: Commit): Promise<boolean> {
    const { member, published, added, changelogEntry } = commit;
    const records = this.hash(keys.services);
    if (records.get(member) !== commit.expected) return Promise.resolve(false);
    records.set(member, commit.record);
    if (added) this.definitions.set(keys.definition(added.id), added.text);
    for (const id of commit.droppedIds) {
      this.definitions.expire(keys.definition(id), DROPPED_DEFINITION_TTL_MS);
    }
    if (changelogEntry) {
      const entries = [changelogEntry, ...(this.changelogs.get(keys.changelog) ?? [])];
      this.changelogs.set(keys.changelog, entries.slice(0, CHANGELOG_LENGTH));
    }
    const isTaken = commit.yieldsToOthers && this.hash(keys.members).has(member);
    if (published === null) this.hash(keys.members).delete(member);
    else if (published !== undefined && !isTaken) this.hash(keys.members).set(member, published);
    this.messages.next(keys.federation);
    return Promise.resolve(true);
  }

  nextNumber(_keys: Keys, floor: number): Promise<number> {
    return Promise.resolve((this.lastNumber = Math.max(this.lastNumber, floor) + 1));
  }

  beat(key: string, owner: string, ttlMs: number): Promise<string[]> {
    const deadlines = this.hash(key).set(owner, String(Date.now() + ttlMs));
    for (const [other, deadline] of deadlines) {
      if (Number(deadline) <= Date.now()) deadlines.delete(other);
    }
    return Promise.resolve([...deadlines.keys()]);
  }

  readBeating(key: string): Promise<string[]> {
    const beating = [...this.hash(key)].filter(([, deadline]) => Number(deadline) > Date.now());
    return Promise.resolve(beating.map(([owner]) => owner));
  }

  readText(key: string): Promise<TextValue> {
    return Promise.resolve(textValueOf(this.texts.get(key)));
  }

  replaceText(key: string, expected: string | undefined, text: string): Promise<boolean> {
    const isExpected = this.texts.get(key) === expected;
    if (isExpected) this.texts.set(key, text);
    return Promise.resolve(isExpected);
  }

  readField(key: string, field: string): Promise<string | undefined> {
    return Promise.resolve(this.hashes.get(key)?.get(field));
  }

  countFields(key: string): Promise<number> {
    return Promise.resolve(this.hashes.get(key)?.size ?? 0);
  }

  readFieldNames(key: string): Promise<string[]> {
    return Promise.resolve([...(this.hashes.get(key)?.keys() ?? [])]);
  }

  readHash(key: string): Promise<Map<string, string>> {
    return Promise.resolve(new Map(this.hashes.get(key)));
  }

  addFields(key: string, fields: ReadonlyMap<string, string>): Promise<number> {
    const hash = this.hash(key);
    const fresh = [...fields].filter(([field]) => !hash.has(field));
    for (const [field, value] of fresh) hash.set(field, value);
    return Promise.resolve(fresh.length);
  }

  deleteFields(key: string, fields: readonly string[]): Promise<number> {
    return Promise.resolve(fields.filter((field) => this.hash(key).delete(field)).length);
  }

  replaceHash(key: string, fields: ReadonlyMap<string, string>): Promise<boolean> {
    const next = new Map<string, string>();
    for (const [field, given] of fields) {
      const value = given || this.hash(key).get(field);
      if (value === undefined) return Promise.resolve(false);
      next.set(field, value);
    }
    this.hashes.set(key, next);
    return Promise.resolve(true);
  }

  cacheField(key: string, { field, value, maxBytes, ttlMs }: CacheEntry): Promise<void> {
    const hash = this.hash(key);
    if (hash.has(field)) return Promise.resolve();
    hash.set(field, value);
    let bytes = (this.cacheBytes.get(hash) ?? 0) + Buffer.byteLength(field + value);
    for (const [oldest, text] of hash) {
      if (bytes <= maxBytes) break;
      hash.delete(oldest);
      bytes -= Buffer.byteLength(oldest + text);
    }
    this.cacheBytes.set(hash, bytes);
    this.hashes.expire(key, ttlMs);
    return Promise.resolve();
  }

  addUsage(keys: Keys, { day, rows, maxRows, ttlMs }: UsageBatch): Promise<number[]> {
    const counts = this.hash(keys.usageCounts(day));
    const refused: number[] = [];
    for (const [index, { field, count, operationId, operation }] of rows.entries()) {
      if (counts.size >= maxRows && !counts.has(field)) {
        refused.push(index);
      } else {
        counts.set(field, String(Number(counts.get(field) ?? 0) + count));
        this.hash(keys.usageOperations(day)).set(operationId, operation);
      }
    }
    this.hashes.expire(keys.usageCounts(day), ttlMs);
    this.hashes.expire(keys.usageOperations(day), ttlMs);
    return Promise.resolve(refused);
  }

  private hash(key: string): Map<string, string> {
    return this.hashes.get(key) ?? this.hashes.set(key, new Map());
  }
}

const textValueOf = (text: string | undefined): TextValue =>
  text === undefined ? { kind: 'missing' } : { kind: 'text', text };

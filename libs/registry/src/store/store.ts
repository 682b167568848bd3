import type { BehaviorSubject, Observable } from 'rxjs';
import type { ConnectionState } from '../model/types.js';
import type { TrafficStore } from '../traffic/traffic-store.js';
import type { Keys } from './keys.js';

export const CHANGELOG_LENGTH = 500;

/** A definition outlives its place in the history, so that the changelog can still be explained. */
export const DROPPED_DEFINITION_TTL_MS = 7 * 24 * 3600 * 1000;

export interface ServiceRow {
  readonly member: string;
  /** Whether the name is in HotChocolate's set. */
  readonly listed: boolean;
  readonly record: string | undefined;
}

export interface ServiceRows {
  /** The store's clock, in milliseconds with a fraction. */
  readonly now: number;
  readonly rows: readonly ServiceRow[];
}

export type TextValue =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'missing' | 'too-large' | 'wrong-type' };

export interface Commit {
  readonly member: string;
  /** Nothing is written unless the stored record is still this one. */
  readonly expected: string | undefined;
  readonly record: string;
  /** HotChocolate's value: a text to store and list, null to delete and unlist. */
  readonly published?: string | null;
  /** A value that another program has set meanwhile stays, and is listed. */
  readonly yieldsToOthers?: boolean;
  readonly added?: { readonly id: string; readonly text: string };
  readonly droppedIds: readonly string[];
  readonly changelogEntry?: string;
}

export interface CacheEntry {
  readonly field: string;
  readonly value: string;
  readonly maxBytes: number;
  /** The whole cache expires this long after its last addition. */
  readonly ttlMs: number;
}

export interface UsageBatch {
  readonly day: string;
  readonly ttlMs: number;
  /** A row that would make the day's hash longer than this is refused. */
  readonly maxRows: number;
  readonly rows: readonly {
    readonly field: string;
    readonly count: number;
    readonly operationId: string;
    readonly operation: string;
  }[];
}

/** The atomic steps that a registry is made of. They hold no rules, so Redis and memory behave alike. */
export interface Store {
  readonly state$: BehaviorSubject<ConnectionState>;
  readonly traffic: TrafficStore;
  /** Emits when something may have changed: on each message, and each time listening begins. */
  hints(keys: Keys): Observable<void>;
  /**
   * Sends a hint. HotChocolate reads the definition that a message names, so the message is a listed
   * service's name. With none listed it is empty, and is sent only if `isUrgent`.
   */
  announce(keys: Keys, isUrgent: boolean): Promise<void>;
  close(): Promise<void>;

  /** One service, or all that are listed or have a record. */
  readServices(keys: Keys, member?: string): Promise<ServiceRows>;
  readPublished(keys: Keys, member: string, maxBytes: number): Promise<TextValue>;
  readDefinition(keys: Keys, id: string): Promise<string | undefined>;
  writeDefinition(keys: Keys, id: string, text: string): Promise<void>;
  /** Newest first. */
  readChangelog(keys: Keys): Promise<string[]>;
  /** Adds older entries at the end, unless the oldest stored one is no longer `oldest`. */
  extendChangelog(
    keys: Keys,
    oldest: string | undefined,
    entries: readonly string[],
  ): Promise<void>;
  /** Writes and announces a change. False when another writer came first. */
  commit(keys: Keys, commit: Commit): Promise<boolean>;
  /** Counts up, from `floor` at least. */
  nextNumber(keys: Keys, floor: number): Promise<number>;
  /** Extends a process's heartbeat, or ends it with 0. Gives all whose heartbeat has not run out. */
  beat(key: string, owner: string, ttlMs: number): Promise<string[]>;
  /** The processes whose heartbeat outlasts `now`, a time by the store's clock. */
  readBeating(key: string, now: number): Promise<string[]>;

  readText(key: string): Promise<TextValue>;
  /** False, with nothing written, unless the key holds `expected`. Undefined expects no text. */
  replaceText(key: string, expected: string | undefined, text: string): Promise<boolean>;

  readField(key: string, field: string): Promise<string | undefined>;
  countFields(key: string): Promise<number>;
  readFieldNames(key: string): Promise<string[]>;
  readHash(key: string): Promise<Map<string, string>>;
  /** Sets the fields that are not set yet, and counts them. */
  addFields(key: string, fields: ReadonlyMap<string, string>): Promise<number>;
  deleteFields(key: string, fields: readonly string[]): Promise<number>;
  /**
   * Makes these the hash's only fields; an empty value keeps what is stored. False, with nothing
   * written, when such a field has gone.
   */
  replaceHash(key: string, fields: ReadonlyMap<string, string>): Promise<boolean>;
  /** Adds a field, and evicts the oldest while the entries weigh more than `maxBytes`. */
  cacheField(key: string, entry: CacheEntry): Promise<void>;
  /** Gives the indexes of the rows that were refused. */
  addUsage(keys: Keys, batch: UsageBatch): Promise<number[]>;
}

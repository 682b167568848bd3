import { isTextList } from '../../common/src/index.js';
import { Keys } from './store/keys.js';
import { stamp, unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';

/** An operator's order to give names out anew. */
export interface FreedNames {
  /** By the store's clock, like the changelog's times. */
  readonly at: number;
  readonly names: readonly string[];
  /** The services that owned them. */
  readonly owners: readonly string[];
}

/** The record of who owns each public name, with what tells two copies of it apart. */
export interface StoredNames<Record = unknown> {
  /** Only the composer knows its form. */
  readonly record: Record;
  /** When the first revision was made. Copies with the same time descend from one another. */
  readonly createdAt: number;
  readonly revision: number;
  /** Saved by a command, which lacks the gateways' settings. */
  readonly provisional?: boolean;
  /** The last few, oldest first. They are not in the changelog, which older releases read. */
  readonly freed: readonly FreedNames[];
}

/** What the key held when it was read. */
export interface NamesReading<Record = unknown> {
  /** Undefined if the key is absent or damaged. */
  readonly names?: StoredNames<Record>;
  readonly isDamaged: boolean;
  readonly text?: string;
}

const ABSENT: NamesReading = { isDamaged: false };

/** Keeps each federation's record of names, changed only by compare-and-set. */
export class NameStore {
  private readonly lastRead = new Map<string, NamesReading>();

  constructor(private readonly store: Store) {}

  /**
   * An unchanged record costs one small read, and gives the same object.
   * Rejects with `UNREADABLE` for one of a newer format.
   */
  async read(federation: string): Promise<NamesReading> {
    const key = new Keys(federation).names;
    const value = await this.store.readText(key);
    if (value.kind !== 'text') return value.kind === 'missing' ? ABSENT : { isDamaged: true };
    const { text } = value;
    const known = this.lastRead.get(key);
    if (known?.text === text) return known;
    const names = unstamp<unknown>(text, key);
    const reading = isStoredNames(names)
      ? { names, text, isDamaged: false }
      : { text, isDamaged: true };
    this.lastRead.set(key, reading);
    return reading;
  }

  /** Gives what is now stored, or undefined if another writer came after `previous` was read. */
  async replace<Record>(
    federation: string,
    previous: NamesReading,
    names: StoredNames<Record>,
  ): Promise<NamesReading<Record> | undefined> {
    const keys = new Keys(federation);
    const text = stamp(names);
    if (!(await this.store.replaceText(keys.names, previous.text, text))) return undefined;
    if (milestoneOf(names) !== milestoneOf(previous.names)) {
      const isFree = names.freed.at(-1)?.at !== previous.names?.freed.at(-1)?.at;
      // Gateways that miss the message reread within seconds.
      await this.store.announce(keys, isFree && !!previous.names).catch(() => undefined);
    }
    return { names, text, isDamaged: false };
  }

  /** The time to give a `FreedNames`. */
  async now(federation: string): Promise<number> {
    return (await this.store.readServices(new Keys(federation), '')).now;
  }
}

/**
 * Changes when names are freed, and when the record is lost or replaced by an unrelated one.
 * Only that wakes gateways: those with different settings would answer each other's every write.
 */
export function milestoneOf(names: StoredNames | undefined): string {
  return names ? `${names.createdAt} ${names.freed.at(-1)?.at ?? ''}` : '';
}

export function isStoredNames(value: unknown): value is StoredNames {
  const { createdAt, revision, freed } = (value ?? {}) as Record<string, unknown>;
  const hasFreed = Array.isArray(freed) && freed.every(isFreedNames);
  return Number.isFinite(createdAt) && Number.isFinite(revision) && hasFreed;
}

function isFreedNames(value: unknown): boolean {
  const { at, names, owners } = (value ?? {}) as Record<string, unknown>;
  return Number.isFinite(at) && isTextList(names) && isTextList(owners);
}

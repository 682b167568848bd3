import { messageOf, within } from '../../../common/src/index.js';
import type { NameRecord } from '../../../composer/src/index.js';
import { RegistryError, type Registry } from '../../../registry/src/index.js';
import {
  firstRevision,
  isSameRecord,
  readNames,
  type Names,
  type Reading,
} from './stored-names.js';

/** How long a slow Redis may hold up a new schema. */
const PATIENCE_MS = 1_000;
/** Without the stored record, a replica's first schema could differ from the others'. */
const FIRST_PATIENCE_MS = 4_000;

export interface KeeperOptions {
  readonly registry: Registry;
  readonly federation: string;
  readonly fromSnapshot?: Names;
  readonly warn: (message: string) => void;
}

/** The record that one round of composition starts from. */
export interface Basis {
  /** Undefined if there is no record anywhere. */
  readonly names?: Names;
  /** Undefined if the registry could not be read; nothing is then written. */
  readonly reading?: Reading;
  /** The record is another process's, and new to this one. */
  readonly isAdopted?: boolean;
  /** An operator has freed names since this process last looked. */
  readonly hasNewFree?: boolean;
}

/** Holds a gateway's record of names, and keeps it in agreement with the one in the registry. */
export class NameKeeper {
  /** The record of what is being served. */
  current: Names | undefined;
  /** The stored value that `current` was last compared with. Undefined until the first read. */
  private compared: Reading | undefined;
  /** The last revision that was stored. Any number of changes since then count as one more. */
  private storedRevision: number;
  private lastWarning: string | undefined;

  constructor(private readonly options: KeeperOptions) {
    this.current = options.fromSnapshot;
    this.storedRevision = options.fromSnapshot?.revision ?? 0;
  }

  /** Chooses between this process's record and the stored one. Never rejects. */
  async basis({ takesProvisional = false, mayRead = true }): Promise<Basis> {
    const { current, compared } = this;
    const reading = mayRead ? await this.read() : undefined;
    const stored = reading?.names;
    if (!stored) {
      // A record begun while Redis was down lacks the names of the last good set in Redis.
      const isUnshared = reading && !compared && !this.options.fromSnapshot;
      return { names: isUnshared ? undefined : current, reading };
    }
    if (!current) {
      const isUsable = takesProvisional || !stored.provisional;
      return isUsable ? { names: stored, reading, isAdopted: true } : { reading };
    }
    if (reading.text === compared?.text || this.outranks(current, stored)) {
      return { names: current, reading };
    }
    return {
      names: { ...stored, record: withRulesOf(current.record, stored.record) },
      reading,
      isAdopted: true,
      hasNewFree: stored.freed.at(-1)?.at !== current.freed.at(-1)?.at,
    };
  }

  /**
   * Takes `record` as that of what will be served, and stores it if it has changed. `isRejected` says
   * that the adopted record did not compose. False, with nothing changed, if another process wrote
   * first and `mayRetry`.
   */
  async save(
    basis: Basis,
    record: NameRecord,
    { isRejected = false, mayRetry = false },
  ): Promise<boolean> {
    const { current } = this;
    const { names, isAdopted, hasNewFree } = basis;
    let { reading } = basis;
    const stored = reading?.names;
    const storedRevision = (isAdopted ? stored?.revision : undefined) ?? this.storedRevision;
    // Only a record that changed here is written. Otherwise gateways with different settings would
    // overwrite each other's for ever.
    const hasChanged = isRejected || hasNewFree || !isSameRecord(record, current?.record);
    const isRevised = hasChanged && !isSameRecord(record, isAdopted ? stored?.record : undefined);
    const next: Names = names
      ? {
          record,
          createdAt: names.createdAt,
          revision: isRevised ? storedRevision + 1 : names.revision,
          freed: (isRejected && current ? current : names).freed,
        }
      : firstRevision(record);

    if (reading && (!stored || this.outranks(next, stored))) {
      const written = await this.write(reading, next);
      if (written === 'conflict' && mayRetry) return false;
      if (typeof written === 'object') reading = written;
    }
    this.current = next;
    this.compared = reading ?? this.compared;
    this.storedRevision = reading?.names === next ? next.revision : storedRevision;
    return true;
  }

  warn(message: string): void {
    if (message !== this.lastWarning) this.options.warn(message);
    this.lastWarning = message;
  }

  private outranks(own: Names, stored: Names): boolean {
    if (stored.provisional) return true;
    if (own.createdAt === stored.createdAt) return own.revision > stored.revision;
    // After a flush the older record wins, unless this process has never shared its own.
    return this.compared !== undefined && own.createdAt < stored.createdAt;
  }

  private async read(): Promise<Reading | undefined> {
    const { registry, federation } = this.options;
    if (registry.state.status !== 'connected') return undefined;
    try {
      const patience = this.current ? PATIENCE_MS : FIRST_PATIENCE_MS;
      const reading = await within(patience, readNames(registry, federation));
      if (reading?.isDamaged)
        this.warn('The record of names in Redis is damaged, and is replaced.');
      return reading;
    } catch (error) {
      if (error instanceof RegistryError && error.code === 'UNREADABLE') {
        this.warn(`This gateway keeps a record of names of its own. ${error.message}`);
      }
      return undefined;
    }
  }

  private async write(previous: Reading, names: Names): Promise<Reading | 'conflict' | 'failed'> {
    const { registry, federation } = this.options;
    try {
      const writing = registry.names.replace(federation, previous, names);
      const outcome = writing.then((written) => written ?? ('conflict' as const));
      return (await within(PATIENCE_MS, outcome)) ?? 'failed';
    } catch (error) {
      // A Redis that refuses all writes is reported once, with its cause.
      if (!registry.state.refusal)
        this.warn(`The record of names cannot be stored: ${messageOf(error)}`);
      return 'failed';
    }
  }
}

/** A gateway with other settings stores no binding for a rule that only this one has. */
function withRulesOf(own: NameRecord, stored: NameRecord): NameRecord {
  const lacking = Object.entries(own.rules).filter(([id]) => !Object.hasOwn(stored.rules, id));
  if (lacking.length === 0) return stored;
  return { ...stored, rules: { ...stored.rules, ...Object.fromEntries(lacking) } };
}

import { RegistryError } from '../model/registry.error.js';
import type { StoredDefinition } from '../model/types.js';
import {
  exactRowOf,
  isRolledBack,
  MOVING_LABEL,
  releaseKey,
  releaseOf,
  rowOf,
  withNewest,
  type Release,
  type ReleaseRow,
} from './releases.js';
import type { Published } from './stored-form.js';

export interface LeaseRecord extends Release {
  readonly instance: string;
  /** A random id, which tells a process from the one it replaced at the same address. */
  readonly holder: string;
  readonly ttlMs?: number;
}

/** What is stored about a service beside its newest publication. Times are by the store's clock. */
export interface ServiceRecord {
  name: string;
  since: number;
  /** Oldest first. */
  versions: ReleaseRow[];
  leases: LeaseRecord[];
  /** The ids that were served when the record was last written. */
  serving: string[];
  removed: boolean;
  /** When this record was begun. One that is begun again in an emptied Redis is younger. */
  createdAt?: number;
  /** When an operator last changed it. */
  decidedAt?: number;
  erasedAt?: number;
  /** Digests of sets of releases, by which the changelog tells a restart from a change. */
  logged?: {
    readonly last: string;
    readonly settled?: string;
    readonly seen: readonly string[];
    /** What `serving` was then. It differs once an older writer has entered a change. */
    readonly serving?: string;
  };
}

export interface TransactionSource {
  readonly now: number;
  /** Gives a number that no release of the federation has, above `floor`. */
  nextNumber(floor: number): Promise<number>;
  definition(id: string): Promise<StoredDefinition | undefined>;
}

/** One service as it was read, and the steps by which a transaction changes it. */
export class ServiceTransaction {
  /** A definition to store with this transaction. */
  added?: StoredDefinition;
  /** Whether an operator makes this change, as opposed to an instance that starts or stops. */
  isDecision = false;
  /** Whether a release that had never run starts in this transaction. */
  hasNewRelease = false;
  /** Whether it puts back what the store has lost. */
  isWriteBack = false;
  private readonly wasRemoved: boolean;

  constructor(
    readonly record: ServiceRecord,
    /** Undefined when it is missing or unreadable. */
    public published: Published | undefined,
    readonly source: TransactionSource,
  ) {
    this.wasRemoved = record.removed;
  }

  rowOf(release: Release): ReleaseRow | undefined {
    return rowOf(this.record.versions, release);
  }

  /** One lease for each release that has any, the newest release first. */
  running(counts: (row: ReleaseRow) => boolean = ({ active }) => active): LeaseRecord[] {
    const leases = new Map(this.record.leases.map((lease) => [this.rowOf(lease), lease]));
    return this.record.versions
      .filter(counts)
      .flatMap((row) => leases.get(row) ?? [])
      .reverse();
  }

  isRunning(row: ReleaseRow): boolean {
    return this.record.leases.some((lease) => this.rowOf(lease) === row);
  }

  /** The releases whose common schema is served. The first gets the calls. */
  served(): Release[] {
    if (!this.published) return [];
    const own = releaseOf(this.published.definition);
    if (!this.published.leased) return [own];
    const [first = own, ...others] = this.running();
    // Behind one load balancer, calls still reach what was rolled back from.
    const beside = this.running(isRolledBack).filter(
      (lease) => lease.url === first.url && releaseKey(lease) !== releaseKey(first),
    );
    return [first, ...others, ...beside];
  }

  /** The row of the release that gets the calls. */
  currentRow(): ReleaseRow | undefined {
    const current = this.served().at(0);
    return current && this.rowOf(current);
  }

  async definitionOf({ id, label, url }: Release): Promise<StoredDefinition | undefined> {
    const known = [this.added, this.published?.definition].find((it) => it?.id === id);
    const definition = known ?? (await this.source.definition(id));
    return definition && { ...definition, url, version: label };
  }

  assertLabelFree({ id, name, version: label }: StoredDefinition): void {
    if (label !== MOVING_LABEL && this.isLabelTaken({ id, label })) {
      throw new RegistryError(
        'LABEL_TAKEN',
        `Version "${label}" of "${name}" is already published with other SDL. Use a new label, or "${MOVING_LABEL}".`,
      );
    }
  }

  /** A row that has yet to be put in the history. */
  async newRow({ id, label, url }: Release): Promise<ReleaseRow> {
    const { record, source } = this;
    const number = await source.nextNumber(this.highestNumber());
    // A service that comes back after its removal counts as first published now.
    if (record.versions.length === 0 && this.wasRemoved) record.since = source.now;
    return { number, id, label, url, publishedAt: Math.floor(source.now), active: true };
  }

  highestNumber(): number {
    return Math.max(0, ...this.record.versions.map(({ number }) => number));
  }

  /** Takes in what another kind of publisher wrote straight to HotChocolate's key. */
  async adopt(): Promise<void> {
    if (!this.published) return;
    const { record } = this;
    const { definition, foreignText } = this.published;
    record.name = definition.name;
    record.removed = false;
    const release = releaseOf(definition);
    const isKnown =
      foreignText === undefined ? this.rowOf(release) : exactRowOf(record.versions, release);
    if (isKnown) return;
    const label = this.isLabelTaken(release) ? undefined : release.label;
    record.versions = withNewest(record.versions, await this.newRow({ ...release, label }));
    this.added = definition;
  }

  /** Without `leased`, it is served alone until an operator or a new release changes that. */
  promote(definition: StoredDefinition, leased: boolean): void {
    const old = this.published;
    this.record.name = definition.name;
    this.record.removed = false;
    const isSame =
      old && releaseKey(releaseOf(old.definition)) === releaseKey(releaseOf(definition));
    if (!isSame || old.leased !== leased) this.published = { definition, leased };
  }

  /** Keeps HotChocolate's key on the release that gets the calls, which stays once all stop. */
  async followLeases(): Promise<void> {
    const newest = this.published?.leased ? this.running().at(0) : undefined;
    const definition = newest && (await this.definitionOf(newest));
    if (definition) this.promote(definition, true);
  }

  withdraw(): void {
    this.published = undefined;
    this.record.removed = true;
  }

  update(rows: readonly ReleaseRow[], change: Partial<ReleaseRow>): void {
    this.record.versions = this.record.versions.map((row) =>
      rows.includes(row) ? { ...row, ...change } : row,
    );
  }

  /** Older readers take a definition's last lease for the one that gets the calls. */
  sortLeases(): void {
    const { versions, leases } = this.record;
    const rankOf = (lease: LeaseRecord): number => {
      const row = this.rowOf(lease);
      return row?.active ? versions.indexOf(row) : -1;
    };
    this.record.leases = leases.toSorted((a, b) => rankOf(a) - rankOf(b));
  }

  /** Forgets the oldest releases that are not in use. */
  trim(keep: number): void {
    const { versions, leases } = this.record;
    const needed = new Set([...this.served(), ...leases].map((release) => this.rowOf(release)));
    this.record.versions = versions.filter(
      (row, index) => index >= versions.length - keep || needed.has(row),
    );
  }

  private isLabelTaken({ id, label }: Release): boolean {
    return (
      label !== undefined &&
      this.record.versions.some((row) => row.label === label && row.id !== id)
    );
  }
}

import type { StoredDefinition, Version } from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { Published } from './stored-form.js';

/** The one label that may be given to new SDL. */
const MOVING_LABEL = 'latest';

export interface LeaseRecord {
  readonly instance: string;
  /** A random id, which tells a process from the one it replaced at the same address. */
  readonly holder: string;
  readonly id: string;
  readonly url?: string;
  readonly label?: string;
}

/** What is stored about a service beside its newest publication. */
export interface ServiceRecord {
  name: string;
  since: number;
  /** Oldest first. */
  versions: Version[];
  /** Oldest first. */
  leases: LeaseRecord[];
  /** The ids that the changelog last recorded. */
  serving: string[];
  removed: boolean;
}

/** One service as it was read, and the rules by which a transaction changes it. */
export class ServiceTransaction {
  /** A definition that entered the history in this transaction. */
  added?: StoredDefinition;
  private readonly wasRemoved: boolean;

  constructor(
    readonly record: ServiceRecord,
    /** Undefined when it is missing or unreadable. */
    public published: Published | undefined,
    private readonly source: { readonly now: number; nextNumber(): Promise<number> },
  ) {
    this.wasRemoved = record.removed;
  }

  /** The leases that count, one for each live version, newest version first. */
  liveLeases(): LeaseRecord[] {
    const { leases, versions } = this.record;
    const activeIds = new Set(versions.filter(({ active }) => active).map(({ id }) => id));
    return [...activeIds].reverse().flatMap((id) => leases.findLast((l) => l.id === id) ?? []);
  }

  /** The leases that decide what is served: none, if the newest publication came without one. */
  decidingLeases(): LeaseRecord[] {
    return this.published?.leased ? this.liveLeases() : [];
  }

  servingIds(): string[] {
    const leases = this.decidingLeases();
    if (leases.length > 0) return leases.map(({ id }) => id);
    if (this.published) return [this.published.definition.id];
    return this.record.removed ? [] : this.record.serving;
  }

  /** The row of a label, or else the newest row of a definition. */
  find(reference: string): Version | undefined {
    const { versions } = this.record;
    return (
      versions.find(({ label }) => label === reference) ??
      versions.findLast(({ id }) => id === reference)
    );
  }

  rowOf({ id, version: label }: StoredDefinition): Version | undefined {
    return this.record.versions.findLast(
      (row) => row.id === id && (label === undefined || row.label === label),
    );
  }

  assertLabelFree({ id, name, version: label }: StoredDefinition): void {
    if (label === undefined || label === MOVING_LABEL) return;
    if (this.record.versions.some((row) => row.label === label && row.id !== id)) {
      throw new RegistryError(
        'LABEL_TAKEN',
        `Version "${label}" of "${name}" is already published with other SDL. Use a new label, or "${MOVING_LABEL}".`,
      );
    }
  }

  /** Enters a definition in the history, unless it is there. */
  async remember(definition: StoredDefinition): Promise<Version> {
    const known = this.rowOf(definition);
    if (known) return known;
    const { id, url, version: label } = definition;
    const number = await this.source.nextNumber();
    const row = { number, id, label, url, publishedAt: Math.floor(this.source.now), active: true };
    // A service that comes back after its removal counts as first published now.
    if (this.record.versions.length === 0 && this.wasRemoved) this.record.since = this.source.now;
    this.record.versions = this.record.versions.map((old) =>
      label !== undefined && old.label === label ? { ...old, label: undefined } : old,
    );
    this.record.versions.push(row);
    this.added = definition;
    return row;
  }

  /** Takes in what another kind of publisher wrote straight to HotChocolate's key. */
  async adopt(): Promise<void> {
    if (!this.published) return;
    const { definition } = this.published;
    const isLabelTaken = this.record.versions.some(({ label }) => label === definition.version);
    this.record.name = definition.name;
    this.record.removed = false;
    await this.remember(isLabelTaken ? { ...definition, version: undefined } : definition);
  }

  promote(definition: StoredDefinition, leased: boolean): void {
    const old = this.published?.definition;
    this.record.name = definition.name;
    this.record.removed = false;
    const isSame =
      old?.id === definition.id && old.url === definition.url && old.version === definition.version;
    if (!isSame || this.published?.leased !== leased) this.published = { definition, leased };
  }

  withdraw(): void {
    this.published = undefined;
    this.record.removed = true;
  }

  erase(): void {
    this.withdraw();
    this.record.versions = [];
    this.record.leases = [];
  }

  setActive(id: string, active: boolean): void {
    this.record.versions = this.record.versions.map((row) =>
      row.id === id ? { ...row, active } : row,
    );
  }

  /** Forgets the oldest versions that are not in use. */
  trim(keep: number): void {
    const { versions, leases } = this.record;
    const inUse = [this.published?.definition.id, ...leases.map(({ id }) => id)];
    const needed = new Set(inUse.map((id) => versions.findLast((row) => row.id === id)));
    this.record.versions = versions.filter(
      (row, index) => index >= versions.length - keep || needed.has(row),
    );
  }
}

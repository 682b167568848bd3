import type { NameEntry, NameRecord } from '../../../composer/src/index.js';

export interface ListedName {
  /** A type's name, or a field's coordinate. */
  readonly name: string;
  readonly owners: readonly string[];
  readonly state: 'served' | 'prefixed' | 'reserved';
  /** For a name with a prefix, the one that its owners asked for. */
  readonly requested?: string;
}

export function listNames(record: NameRecord | undefined): ListedName[] {
  return Object.entries(record?.names ?? {})
    .map(([name, entry]) => listedName(name, entry))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function listedName(name: string, { owners, reserved, requested }: NameEntry): ListedName {
  return {
    name,
    owners,
    state: reserved ? 'reserved' : requested ? 'prefixed' : 'served',
    requested,
  };
}

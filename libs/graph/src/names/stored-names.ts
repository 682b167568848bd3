import { isNameRecord, type NameRecord } from '../../../composer/src/index.js';
import {
  isStoredNames,
  type NamesReading,
  type Registry,
  type StoredNames,
} from '../../../registry/src/index.js';

export type Names = StoredNames<NameRecord>;
export type Reading = NamesReading<NameRecord>;

export const isNames = (value: unknown): value is Names =>
  isStoredNames(value) && isNameRecord(value.record);

/** Rejects with a `RegistryError` if Redis is down, or holds a record of a newer format. */
export async function readNames(registry: Registry, federation: string): Promise<Reading> {
  const { names, text, isDamaged } = await registry.names.read(federation);
  if (isNames(names)) return { names, text, isDamaged };
  return { text, isDamaged: isDamaged || names !== undefined };
}

export function firstRevision(record: NameRecord): Names {
  return { record, createdAt: performance.timeOrigin + performance.now(), revision: 1, freed: [] };
}

/** The composer gives records in one order, so their JSON can be compared. */
export const isSameRecord = (a: NameRecord | undefined, b: NameRecord | undefined): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

/** The record of a graph with no subgraph left, which the composer is never asked for. */
export function withAllReserved(record: NameRecord): NameRecord {
  const entries = Object.entries(record.names).map(
    ([name, entry]) => [name, { ...entry, reserved: true }] as const,
  );
  return { ...record, names: Object.fromEntries(entries) };
}

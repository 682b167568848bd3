/*
 * What one composition hands to the next, so that names keep their owners and rules their elements.
 * It is plain JSON, and is stored with the last good set.
 */

export interface NameRecord {
  /** By public coordinate: every type, every root field, and each field that a file adds. */
  readonly names: Readonly<Record<string, NameEntry>>;
  /** By rule id: the elements that each hiding or guarding rule applied to. */
  readonly rules: Readonly<Record<string, readonly RuleBinding[]>>;
}

export interface NameEntry {
  /** Several subgraphs own a name if their elements merged into one. */
  readonly owners: readonly string[];
  /** The owners that resolve a field, if not all of them do. */
  readonly resolvedBy?: readonly string[];
  /** For a prefixed name, the coordinate that its owners asked for. */
  readonly requested?: string;
  /** Not served now, and kept for its owners. */
  readonly reserved?: boolean;
  /** The field's owners are of dialects that merge fields. */
  readonly merges?: boolean;
  /** Each owner's own name for the element, if any differs. By it a later rename is recognised. */
  readonly ownNames?: readonly string[];
  /** A digest of each owner's type. When identical types come to differ, it tells which changed. */
  readonly shapes?: readonly string[];
}

export interface RuleBinding {
  readonly subgraph: string;
  /** The subgraph's own names: a type, then a field or an enum value, then an argument. */
  readonly path: readonly string[];
  /** By these a renamed element is recognised: a field's type, or a type's kind and children. Empty once it is gone. */
  readonly traits: readonly string[];
  /** The elements that resembled it already, and so cannot be it under a new name. */
  readonly lookalikes: readonly string[];
  /** For a field: some of the fields that return its type, and that type's other fields. By these it is found on a new type. */
  readonly returnedBy?: readonly string[];
  readonly siblings?: readonly string[];
}

/** What a composition knows of the one before it. */
export interface Precedent {
  readonly record?: NameRecord;
  /** The subgraphs were served by a release that kept no record, where a file's field always won. */
  readonly isUpgrade?: boolean;
}

export const EMPTY_RECORD: NameRecord = { names: {}, rules: {} };

export function entryOf({ names }: NameRecord, coordinate: string): NameEntry | undefined {
  return Object.hasOwn(names, coordinate) ? names[coordinate] : undefined;
}

/**
 * Forgets who owns these names, and the prefixed names of those who asked for them. The next
 * composition gives them out by precedence.
 */
export function freeNames(record: NameRecord, coordinates: readonly string[]): NameRecord {
  const isFreed = ([coordinate, { requested = coordinate }]: [string, NameEntry]): boolean =>
    coordinates.includes(coordinate) || coordinates.includes(requested);
  const kept = Object.entries(record.names).filter((entry) => !isFreed(entry));
  return { ...record, names: Object.fromEntries(kept) };
}

/** The served names that the subgraphs alone do not explain. With them, they fix the schema. */
export function contestedNames({ names }: NameRecord): unknown[] {
  return Object.entries(names)
    .filter(([, { reserved, requested, resolvedBy }]) => !reserved && (requested ?? resolvedBy))
    .map(([coordinate, { owners, resolvedBy }]) => [coordinate, owners, resolvedBy]);
}

/** Whether stored data can be used as a record. */
export function isNameRecord(value: unknown): value is NameRecord {
  const { names, rules } = (value ?? {}) as Record<string, unknown>;
  const isBindingList = (list: unknown): boolean => Array.isArray(list) && list.every(isBinding);
  return isTable(names, isEntry) && isTable(rules, isBindingList);
}

function isTable(value: unknown, isItem: (item: unknown) => boolean): boolean {
  return typeof value === 'object' && value !== null && Object.values(value).every(isItem);
}

function isEntry(value: unknown): boolean {
  const entry = (value ?? {}) as Record<string, unknown>;
  const { owners, resolvedBy = [], shapes = [], ownNames = [], requested = '' } = entry;
  return [owners, resolvedBy, shapes, ownNames, [requested]].every(isTextList);
}

function isBinding(value: unknown): boolean {
  const binding = (value ?? {}) as Record<string, unknown>;
  const { subgraph, path, traits, lookalikes, returnedBy = [], siblings = [] } = binding;
  return [[subgraph], path, traits, lookalikes, returnedBy, siblings].every(isTextList);
}

function isTextList(value: unknown): boolean {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

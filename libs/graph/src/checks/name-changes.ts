import { isObjectType } from 'graphql';
import {
  entryOf,
  EMPTY_RECORD,
  type NameEntry,
  type NameRecord,
} from '../../../composer/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import { listedName, type ListedName } from '../names/list-names.js';
import type { SchemaChange } from './schema-change.js';

/** One side of a comparison. Both are absent when there is no graph at all. */
export interface ComposedGraph {
  readonly supergraph?: Supergraph;
  readonly record?: NameRecord;
}

export interface NameNote extends ListedName {
  readonly message: string;
}

interface Ownership {
  readonly owners: readonly string[];
  readonly merges: boolean;
}

/** The names that another subgraph answers afterwards. Clients cannot see that in the schema. */
export function movedNames(before: ComposedGraph, after: ComposedGraph): SchemaChange[] {
  const moves = new Map<string, SchemaChange>();
  for (const name of servedNamesOf(after)) {
    const [typeName, fieldName] = name.split('.');
    if (moves.has(typeName)) continue;
    const [from, to] = [ownershipOf(before, name), ownershipOf(after, name)];
    const lost = from.owners.filter((owner) => !to.owners.includes(owner));
    const gained = to.owners.filter((owner) => !from.owners.includes(owner));
    // A type is still the same one while any of its owners stays.
    const isStillShared = !fieldName && lost.length < from.owners.length;
    if (lost.length === 0 || gained.length === 0 || isStillShared) continue;
    const isBreaking = !(from.merges && to.merges) && (!!fieldName || isServed(before, name));
    moves.set(name, {
      level: isBreaking ? 'breaking' : 'dangerous',
      type: 'NAME_MOVED',
      message: `${fieldName ? 'Field' : 'Type'} '${name}' moves from ${quoted(lost)} to ${quoted(gained)}`,
      path: name,
      breaks: isBreaking ? [name] : undefined,
    });
  }
  return [...moves.values()];
}

/** The names that get a prefix, and those that stay reserved for a subgraph that has gone. */
export function nameNotes(before: ComposedGraph, after: ComposedGraph): NameNote[] {
  const { record = EMPTY_RECORD, supergraph } = after;
  return Object.entries(record.names).flatMap(([name, entry]): NameNote[] => {
    const { owners, requested, reserved } = entry;
    const wasServed = isServed(before, name);
    if (reserved) {
      if (!wasServed || owners.some((owner) => supergraph?.subgraphs.has(owner))) return [];
      const message = `'${name}' stays reserved for ${quoted(owners)}`;
      return [{ ...listedName(name, entry), message }];
    }
    if (!requested || wasServed) return [];
    const message = `'${requested}' of ${quoted(owners)} is served as '${name}'${reasonFor(entryOf(record, requested))}`;
    return [{ ...listedName(name, entry), message }];
  });
}

function reasonFor(taken: NameEntry | undefined): string {
  if (!taken) return '';
  return `, as the name ${taken.reserved ? 'is reserved for' : 'belongs to'} ${quoted(taken.owners)}`;
}

/** Types first. The record lacks the fields that subgraphs' own schemas give to their types. */
function servedNamesOf(graph: ComposedGraph): Set<string> {
  const recorded = Object.keys(graph.record?.names ?? {}).filter((name) => isServed(graph, name));
  const fields = Object.values(graph.supergraph?.schema.getTypeMap() ?? {})
    .filter(isObjectType)
    .flatMap((type) => Object.keys(type.getFields()).map((field) => `${type.name}.${field}`));
  return new Set([...recorded.filter((name) => !name.includes('.')), ...recorded, ...fields]);
}

function isServed({ record = EMPTY_RECORD }: ComposedGraph, name: string): boolean {
  const entry = entryOf(record, name);
  return entry !== undefined && !entry.reserved;
}

function ownershipOf(
  { record = EMPTY_RECORD, supergraph }: ComposedGraph,
  name: string,
): Ownership {
  const [typeName, fieldName] = name.split('.');
  const entry = entryOf(record, name);
  if (entry && fieldName)
    return { owners: entry.resolvedBy ?? entry.owners, merges: !!entry.merges };
  const owners =
    entry?.owners ?? (fieldName ? supergraph?.ownersOf(typeName, fieldName) : []) ?? [];
  const merges = owners.every((owner) => supergraph?.subgraphs.get(owner)?.dialect !== 'plain');
  return { owners, merges };
}

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

import { type ComposedGraph, movedNames, type NameNote, nameNotes } from './name-changes.js';
import type { SchemaChange } from './schema-change.js';
import { schemaChanges } from './schema-changes.js';

export interface GraphChanges {
  /** The gravest first. */
  readonly changes: readonly SchemaChange[];
  /** Newly prefixed and newly reserved names. Absent when there are none. */
  readonly names?: readonly NameNote[];
}

const ORDER: readonly SchemaChange['level'][] = ['breaking', 'dangerous', 'safe'];

/** What an action changes for clients, and what it does to names. */
export async function compareGraphs(
  before: ComposedGraph,
  after: ComposedGraph,
): Promise<GraphChanges> {
  const changes = [
    ...movedNames(before, after),
    ...(await schemaChanges(before.supergraph, after.supergraph)),
  ].sort((a, b) => ORDER.indexOf(a.level) - ORDER.indexOf(b.level));
  const names = nameNotes(before, after);
  return names.length > 0 ? { changes, names } : { changes };
}

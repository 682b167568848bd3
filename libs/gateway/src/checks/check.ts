import type { Diagnostic } from '../../../composer/src/index.js';
import { OTHER, type UsageCount } from '../../../registry/src/index.js';
import type { GraphReview, Trial } from './graph-review.js';
import { type SchemaChange, schemaChanges } from './schema-changes.js';

export interface AffectedUse {
  readonly client: string;
  readonly clientVersion: string;
  readonly operation: string;
  readonly count: number;
}

export interface CheckedChange extends SchemaChange {
  /** For a breaking change, when there is usage data: who would break, the busiest first. */
  readonly usedBy?: readonly AffectedUse[];
}

export interface CheckResult {
  readonly passed: boolean;
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly changes: readonly CheckedChange[];
}

/**
 * Passes a trial that composes and breaks nothing. With usage counts, a breaking change that nobody
 * used passes too. An empty record proves nothing, as counting may just be off.
 */
export async function checkTrial(
  review: GraphReview,
  { errors, warnings, supergraph }: Trial,
  usage: readonly UsageCount[] = [],
): Promise<CheckResult> {
  if (errors.length > 0) return { passed: false, errors, warnings, changes: [] };
  const changes = (await schemaChanges(review.supergraph, supergraph)).map(
    (change): CheckedChange =>
      change.breaks && usage.length > 0
        ? { ...change, usedBy: usesOf(change.breaks, usage) }
        : change,
  );
  const passed = changes.every(({ level, usedBy }) => level !== 'breaking' || usedBy?.length === 0);
  return { passed, errors, warnings, changes };
}

/** The uses that depend on all of the coordinates, by client, version and operation name. */
export function usesOf(
  coordinates: readonly string[],
  usage: readonly UsageCount[],
): AffectedUse[] {
  const uses = new Map<string, AffectedUse>();
  for (const { operation, client, clientVersion, count } of usage) {
    const isUsed = (coordinate: string): boolean => operation.coordinates.includes(coordinate);
    // An unnamed row holds one coordinate, so it cannot rule out that the others went with it.
    const isAffected =
      coordinates.every(isUsed) || (operation.name === OTHER && coordinates.some(isUsed));
    if (!isAffected) continue;
    const key = JSON.stringify([client, clientVersion, operation.name]);
    const total = count + (uses.get(key)?.count ?? 0);
    uses.set(key, { client, clientVersion, operation: operation.name, count: total });
  }
  return [...uses.values()].sort((a, b) => b.count - a.count);
}

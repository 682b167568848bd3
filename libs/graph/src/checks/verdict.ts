import type { Diagnostic } from '../../../composer/src/index.js';
import { OTHER, type UsageCount } from '../../../registry/src/index.js';
import { compareGraphs, type GraphChanges } from './compare-graphs.js';
import type { SchemaChange } from './schema-change.js';
import type { SchemaChecker, CheckResult } from './schema-checker.js';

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

export interface CheckVerdict extends GraphChanges {
  readonly passed: boolean;
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly changes: readonly CheckedChange[];
}

/**
 * Passes a change that composes and breaks nothing. With usage counts, a breaking change that nobody
 * used passes too. No counts at all prove nothing, as counting may just be off.
 */
export async function verdictOf(
  checker: SchemaChecker,
  result: CheckResult,
  usage: readonly UsageCount[] = [],
): Promise<CheckVerdict> {
  const { errors, warnings } = result;
  if (errors.length > 0) return { passed: false, errors, warnings, changes: [] };
  const compared = await compareGraphs(checker, result);
  const changes = compared.changes.map((change): CheckedChange =>
    change.breaks && usage.length > 0
      ? { ...change, usedBy: usesOf(change.breaks, usage) }
      : change,
  );
  const passed = changes.every(({ level, usedBy }) => level !== 'breaking' || usedBy?.length === 0);
  return { passed, errors, warnings, ...compared, changes };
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

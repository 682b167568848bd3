import type { BoundValue } from '../../plan.js';

/**
 * One representation that carries all that two do. Where they read one name from different places,
 * the right one wins, or there is no such representation.
 */
export function mergeValues(
  left: BoundValue,
  right: BoundValue,
  onConflict: 'right' | 'fail',
): BoundValue | undefined {
  if (left.kind === 'object' && right.kind === 'object') {
    const fields = mergeMaps(left.fields, right.fields, onConflict);
    return fields && { ...left, fields };
  }
  if (left.kind === 'byType' && right.kind === 'byType') {
    const cases = mergeMaps(left.cases, right.cases, onConflict);
    return cases && { ...left, cases };
  }
  if (left.kind === 'field' && right.kind === 'field' && left.alias === right.alias) {
    if (!left.select || !right.select) return left;
    const select = mergeValues(left.select, right.select, onConflict);
    return select && { ...left, select };
  }
  if (left.kind === 'constant' && right.kind === 'constant' && left.value === right.value)
    return left;
  return onConflict === 'right' ? right : undefined;
}

function mergeMaps(
  left: ReadonlyMap<string, BoundValue>,
  right: ReadonlyMap<string, BoundValue>,
  onConflict: 'right' | 'fail',
): Map<string, BoundValue> | undefined {
  const merged = new Map(left);
  for (const [name, value] of right) {
    const both = left.has(name) ? mergeValues(left.get(name)!, value, onConflict) : value;
    if (!both) return undefined;
    merged.set(name, both);
  }
  return merged;
}

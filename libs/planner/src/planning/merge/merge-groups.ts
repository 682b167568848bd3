import { groupBy, locationIdOf } from '../../../../supergraph/src/index.js';
import type { PlanningContext } from '../context.js';
import {
  OutgoingSelection,
  type FetchGroup,
  type LookupGroup,
} from '../fetch-graph/fetch-group.js';
import { mergeValues } from '../fetch-graph/merge-values.js';

/**
 * Each field with `@requires` got a group of its own. Here the `_entities` groups for the same objects
 * in the same subgraph become one, unless one of them fetches an input of the other. In the result,
 * each group comes after those that it depends on.
 */
export function mergeGroups(context: PlanningContext, groups: readonly FetchGroup[]): FetchGroup[] {
  const all = new Set(groups.filter(fetchesSomething));
  if (all.size < groups.length) for (const group of all) skipDropped(group, all);
  const candidates = [...all].filter(
    (group): group is LookupGroup =>
      group.kind === 'lookup' &&
      !group.lookup.call &&
      group.call.variables.length === 1 &&
      group.node.hasFieldsWithInputs,
  );
  const targetOf = ({ onlyType, lookup, deferral }: LookupGroup): string =>
    `${onlyType?.name}|${locationIdOf(lookup)}|${deferral.id}`;
  for (const atNode of groupBy(candidates, ({ node }) => node).values()) {
    for (const alike of groupBy(atNode, targetOf).values()) {
      const kept: LookupGroup[] = [];
      for (const group of alike) {
        if (kept.some((target) => mergeInto(context, target, group, all))) all.delete(group);
        else kept.push(group);
      }
    }
  }
  return inOrder(all);
}

/** A lookup may have been opened for fields that went to another in the end. */
function fetchesSomething(group: FetchGroup): boolean {
  return group.kind === 'delegation' || group.kind === 'introspection' || !group.selection.isEmpty;
}

/** A group that waits for a dropped one waits for what that one did. */
function skipDropped({ dependsOn }: FetchGroup, kept: ReadonlySet<FetchGroup>): void {
  for (const earlier of dependsOn) {
    if (kept.has(earlier)) continue;
    dependsOn.delete(earlier);
    for (const further of earlier.dependsOn) dependsOn.add(further);
  }
}

/** Returns false, and changes nothing, if the two cannot be one call. */
function mergeInto(
  context: PlanningContext,
  target: LookupGroup,
  group: LookupGroup,
  all: ReadonlySet<FetchGroup>,
): boolean {
  if (target.selection.needsTypename || group.selection.needsTypename) return false;
  if (waitsFor(context, group, target) || waitsFor(context, target, group)) return false;
  const { variables } = target.call;
  const value = mergeValues(variables[0].value, group.call.variables[0].value, 'fail');
  if (!value) return false;

  // The parts are kept for objects that lack an input: those still get the other part's fields.
  target.parts ??= [{ ...target, call: { ...target.call, variables: [...variables] } }];
  target.parts.push(group);
  variables[0] = { ...variables[0], value };
  target.selection = new OutgoingSelection(undefined);
  for (const { selection } of target.parts) {
    for (const [typeName, fields] of selection.fieldsByType) {
      for (const field of fields.values()) target.selection.add(typeName, field);
    }
  }
  for (const earlier of group.dependsOn) target.dependsOn.add(earlier);
  context.effort.spend(all.size / 10);
  for (const later of all) if (later.dependsOn.delete(group)) later.dependsOn.add(target);
  return true;
}

function waitsFor({ effort }: PlanningContext, group: FetchGroup, other: FetchGroup): boolean {
  const ancestors = new Set(group.dependsOn);
  for (const ancestor of ancestors)
    for (const further of ancestor.dependsOn) ancestors.add(further);
  effort.spend(ancestors.size / 10);
  return ancestors.has(other);
}

/** Merging can make a group wait for one that was made after it. */
function inOrder(groups: ReadonlySet<FetchGroup>): FetchGroup[] {
  const ordered = new Set<FetchGroup>();
  const add = (group: FetchGroup): void => {
    if (ordered.has(group)) return;
    group.dependsOn.forEach(add);
    ordered.add(group);
  };
  groups.forEach(add);
  return [...ordered];
}

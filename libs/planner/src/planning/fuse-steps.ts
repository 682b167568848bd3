import { groupBy, placeOf } from '../../../supergraph/src/index.js';
import type { Context } from './context.js';
import { OutgoingSelection, type DraftStep } from './draft.js';
import { mergeValues } from './merge-values.js';

/**
 * Fields with inputs get steps of their own while planning. Here the `_entities` steps for the same
 * objects in the same subgraph become one, unless one of them feeds another.
 */
export function fuseSteps(context: Context, steps: readonly DraftStep[]): DraftStep[] {
  const all = new Set(steps);
  const lookups = steps.filter(
    ({ lookup, position }) => lookup && !lookup.call && position.inputSites.size > 0,
  );
  for (const atPosition of groupBy(lookups, ({ position }) => position).values()) {
    const idOf = (step: DraftStep): string =>
      `${step.onlyType?.name}|${placeOf(step.lookup!)}|${step.deferral.id}`;
    for (const group of groupBy(atPosition, idOf).values()) {
      const kept: DraftStep[] = [];
      for (const step of group) {
        if (kept.some((other) => absorb(context, other, step, all))) all.delete(step);
        else kept.push(step);
      }
    }
  }
  return [...all];
}

function absorb(
  context: Context,
  host: DraftStep,
  guest: DraftStep,
  all: ReadonlySet<DraftStep>,
): boolean {
  if (host.selection!.needsTypename || guest.selection!.needsTypename) return false;
  if (waitsFor(context, guest, host) || waitsFor(context, host, guest)) return false;
  const value = mergeValues(host.slots[0].value, guest.slots[0].value, 'fail');
  if (!value) return false;

  host.parts ??= [{ ...host, slots: [...host.slots] }];
  host.parts.push(guest);
  host.slots[0] = { ...host.slots[0], value };
  host.selection = new OutgoingSelection(undefined);
  for (const { selection } of host.parts) {
    for (const [typeName, fields] of selection!.fieldsByType) {
      for (const field of fields.values()) host.selection.add(typeName, field);
    }
  }
  for (const step of guest.dependsOn) host.dependsOn.add(step);
  context.effort.spend(all.size / 10);
  for (const step of all) if (step.dependsOn.delete(guest)) step.dependsOn.add(host);
  return true;
}

function waitsFor({ effort }: Context, step: DraftStep, other: DraftStep): boolean {
  const ancestors = new Set(step.dependsOn);
  for (const ancestor of ancestors)
    for (const further of ancestor.dependsOn) ancestors.add(further);
  effort.spend(ancestors.size / 10);
  return ancestors.has(other);
}

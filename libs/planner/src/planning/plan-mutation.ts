import type { FieldShape, ObjectShape } from '../plan.js';
import type { Context } from './context.js';
import type { DraftStep, Position } from './draft.js';
import type { PositionPlanner } from './plan-position.js';
import type { SelectedField } from './selection.js';

/**
 * Each field starts when the one before it is complete, with all its lookups: otherwise those would
 * see the later change. Neighbours share a request only if the first needs nothing more.
 */
export function planMutation(
  context: Context,
  planner: PositionPlanner,
  root: Position,
  fields: readonly SelectedField[],
): ObjectShape {
  const shapes: FieldShape[] = [];
  let stage: DraftStep[] = [];
  let unchecked: FieldShape[] = [];
  for (const field of fields) {
    const firstNew = context.steps.length;
    const sitesBefore = root.sites.length;
    // A step that takes this list also ends its growth, below.
    root.guards = unchecked;
    const [shape] = planner.object(root, [field]).fields;
    shapes.push(shape);

    const added = context.steps.slice(firstNew);
    if (added.some(({ position }) => position === root)) [stage, unchecked] = [[], []];
    stage.push(...added);
    if (shape.value.nonNull) unchecked.push(shape);
    const staysOpen = stage.length === 1 && !(shape.refusal && shape.value.nonNull);
    root.sites.splice(0, staysOpen ? (added.length > 0 ? sitesBefore : 0) : root.sites.length);
    root.prerequisites.clear();
    for (const step of stage) root.prerequisites.add(step);
  }
  return { fields: shapes, deferred: [], partial: false };
}

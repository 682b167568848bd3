import type {
  Step,
  FieldShape,
  ObjectShape,
  Plan,
  ValueShape,
} from '../../../../planner/src/index.js';

/**
 * The places in the response that a step fills, such as `items.stock`. They are made of the
 * client's own response keys, so they can name nothing that is hidden from it.
 */
export function fieldsServedBy(step: Step, plan: Plan): string[] {
  let prefixes = new Map([[plan.response, '']]);
  for (const key of step.path) {
    const below = new Map<ObjectShape, string>();
    for (const [field, path] of fieldsUnder(prefixes, [key])) {
      for (const shape of objectsOf(field.value)) below.set(shape, `${path}.`);
    }
    prefixes = below;
  }
  const outputs = step.outputs.map(({ alias }) => alias);
  return [...new Set(fieldsUnder(prefixes, outputs).map(([, path]) => path))];
}

function fieldsUnder(
  prefixes: ReadonlyMap<ObjectShape, string>,
  keys: readonly string[],
): [field: FieldShape, path: string][] {
  return [...prefixes].flatMap(([shape, prefix]) =>
    fieldsOf(shape)
      .filter(({ alias }) => alias !== undefined && keys.includes(alias))
      .map((field): [FieldShape, string] => [field, prefix + field.responseKey]),
  );
}

function fieldsOf({ fields, deferred }: ObjectShape): FieldShape[] {
  return [...fields, ...deferred.flatMap(({ shape }) => fieldsOf(shape))];
}

function objectsOf(value: ValueShape): ObjectShape[] {
  if (value.kind === 'list') return objectsOf(value.item);
  if (value.kind === 'abstract') return [...value.shapesByTypeName.values()];
  return value.kind === 'object' ? [value.shape] : [];
}

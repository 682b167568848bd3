import type { FieldSelection, ValueTemplate } from '../../../supergraph/src/index.js';

/** The parts of a template that take a value from outside it; none for a constant. */
export function variablesOf(template: ValueTemplate): ValueTemplate[] {
  switch (template.kind) {
    case 'constant':
    case 'number':
      return [];
    case 'object':
      return template.fields.flatMap(({ value }) => variablesOf(value));
    case 'list':
    case 'first':
      return template.items.flatMap(variablesOf);
    default:
      return [template];
  }
}

/** The fields of the parent that a template reads. */
export function fieldsOf(template: ValueTemplate): FieldSelection[] {
  return variablesOf(template).flatMap((part): FieldSelection[] => {
    if (part.kind === 'typename') return [{ name: '__typename' }];
    if (part.kind !== 'field') return [];
    return [
      {
        name: part.name,
        arguments: part.arguments,
        on: part.on,
        selections: part.select && fieldsOf(part.select),
      },
    ];
  });
}

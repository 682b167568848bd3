import { parseFieldSet, type FieldSet } from '../../../supergraph/src/index.js';
import type { Report, SourceLocation } from '../report.js';
import { applied, asList, type Applied, type SourceSchema } from '../source/source-schema.js';

/** The gateway's own resolvers: `@computed` fields extend the types of services. */
export function readLocal(schema: SourceSchema, report: Report): void {
  for (const type of schema.types.values()) {
    if (type.root || type.kind !== 'object') continue;
    type.placeholder = type.extension || applied(type, 'extends') !== undefined;
    for (const field of type.fields.values()) {
      const directive = applied(field, 'computed');
      if (!directive) continue;
      type.placeholder = field.computed = true;
      field.requires = readDependencies(directive, schema.locate(type, field), report);
    }
  }
}

export function readDependencies(
  computed: Applied,
  location: SourceLocation,
  report: Report,
): FieldSet {
  const advice = [
    '@computed cannot be read',
    'Write it as @computed(dependantOn: ["price"]).',
  ] as const;
  const read = (): FieldSet =>
    asList(computed.args.dependantOn).flatMap((text) => parseFieldSet(String(text)));
  return report.attempt('INVALID_COMPUTED', location, advice, read) ?? [];
}

import { parseFieldSet } from '../../../supergraph/src/index.js';
import type { SourceElement, SourceField, SourceType } from '../source/source-schema.js';
import type { SupergraphFile } from './supergraph-file.js';

/**
 * The `@external` fields of a graph's interface object that the file does not mark. Hive's composer
 * gives no `@join__field` to one that every graph declares, but a `@requires` beside it names it.
 */
export function unmarkedExternals(
  file: SupergraphFile,
  graph: string,
  type: SourceType,
): SourceField[] {
  const namesIn = (element: SourceElement, directive: string, argument: string): string[] =>
    file.joinsOf(element, directive).flatMap(({ graph: owner, [argument]: text }) => {
      if (owner !== graph || typeof text !== 'string') return [];
      return parseFieldSet(text).map(({ name }) => name);
    });
  const fields = [...type.fields.values()];
  const required = fields.flatMap((field) => namesIn(field, 'join__field', 'requires'));
  const keys = namesIn(type, 'join__type', 'key');
  return fields.filter(
    (field) =>
      required.includes(field.name) &&
      !keys.includes(field.name) &&
      file.joinsOf(field, 'join__field').length === 0,
  );
}

import { groupBy, namedType, withNamedType } from '../../../supergraph/src/index.js';
import {
  applied,
  fieldKnownAs,
  type SourceField,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';

/**
 * Hides a subgraph's root fields, which its extension files then delegate to. In a merging dialect,
 * a field that an entry repeats exactly stays itself, so that it can be shared, overridden or a
 * namespace. That entry then only annotates it.
 */
export function applyWhitelist(schema: SourceSchema): void {
  for (const root of Object.values(schema.roots)) {
    const entries = schema.extensions
      .filter(({ base }) => base === root && schema.dialect !== 'plain')
      .flatMap((extension) => extension.added.map((entry) => ({ extension, entry })));
    const entriesByName = groupBy(entries, ({ entry }) => entry.name);
    for (const field of root.fields.values()) {
      const listings = entriesByName.get(field.publicName) ?? [];
      field.dropped ||=
        listings.length !== 1 || !listsAsItIs(schema, root, listings[0].entry, field);
      if (field.dropped) continue;
      const [{ extension, entry }] = listings;
      extension.added.splice(extension.added.indexOf(entry), 1);
      extension.annotated.set(entry, field);
    }
  }
}

function listsAsItIs(
  schema: SourceSchema,
  root: SourceType,
  entry: SourceField,
  field: SourceField,
): boolean {
  const target = applied(entry, 'delegate')?.args;
  const signature = ({ publicName, type, defaultValue }: SourceInput, isOwn: boolean): string => {
    const name = (isOwn && schema.typeOf(type)?.publicName) || namedType(type);
    return `${publicName}: ${withNamedType(type, name)} = ${defaultValue}`;
  };
  const signatures = (one: SourceField): string =>
    [one, ...one.args]
      .map((input) => signature(input, one === field))
      .sort()
      .join();
  return (
    target !== undefined &&
    (target.schema ?? schema.name) === schema.name &&
    (target.path ?? fieldKnownAs(root, entry.name)?.name) === field.name &&
    ![field, ...field.args].some(({ inaccessible }) => inaccessible) &&
    signatures(entry) === signatures(field)
  );
}

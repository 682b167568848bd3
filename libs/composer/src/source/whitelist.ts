import { namedType, withNamedType } from '../../../supergraph/src/index.js';
import { Report } from '../report.js';
import { readDefinitions } from './read-definitions.js';
import {
  applied,
  fieldKnownAs,
  type SourceField,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from './source-schema.js';

/**
 * Hides a subgraph's root fields, but for those that its extension files list just as they are. In a
 * merging dialect these stay themselves, so that they can be shared, overridden or a namespace.
 */
export function applyWhitelist(schema: SourceSchema): void {
  const files = schema.dialect === 'plain' ? [] : schema.extensionFiles;
  // Their faults are reported when they are applied.
  const listings = files.map(({ document }) => readDefinitions(document, {}, new Report()).roots);
  for (const [operation, root] of Object.entries(schema.roots)) {
    for (const field of root.fields.values()) {
      const entries = listings.flatMap(
        (roots) => roots[operation as keyof typeof roots]?.fields.get(field.publicName) ?? [],
      );
      field.dropped ||= entries.length !== 1 || !listsAsItIs(schema, root, entries[0], field);
      if (!field.dropped) schema.whitelistEntries.add(entries[0].node!);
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

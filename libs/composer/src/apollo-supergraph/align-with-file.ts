import type { SupergraphModel, TypeModel } from '../../../supergraph/src/index.js';
import type { SourceType } from '../source/source-schema.js';
import type { SupergraphFile } from './supergraph-file.js';

/**
 * The file's public schema is what its clients were promised. Merging its subgraphs again can give a
 * stricter one, since the file leaves out fields that were overridden, and gives another order.
 */
export function alignWithFile(model: SupergraphModel, file: SupergraphFile): void {
  model.description = file.description;
  const publicName = (name: string): string => file.types.get(name)?.publicName ?? name;
  for (const written of file.types.values()) {
    const type = model.types.get(written.publicName);
    if (type) alignType(type, written, (reference) => reference.replace(/\w+/, publicName));
  }
  reorder(model.types, [...file.types.keys()].map(publicName));
}

function alignType(
  type: TypeModel,
  written: SourceType,
  rename: (reference: string) => string,
): void {
  type.interfaces = written.interfaces.map(rename);
  type.members = written.members.map(rename);
  const valueNames = written.values.map(({ name }) => name);
  type.values.sort((left, right) => valueNames.indexOf(left.name) - valueNames.indexOf(right.name));
  for (const { name, type: reference } of written.fields.values()) {
    const field = type.fields.get(name);
    if (field && !field.delegation) field.type = rename(reference);
  }
  reorder(type.fields, written.fields.keys());
}

function reorder(map: Map<string, unknown>, names: Iterable<string>): void {
  for (const name of new Set([...names, ...map.keys()])) {
    const value = map.get(name);
    if (map.delete(name)) map.set(name, value);
  }
}

import { Kind, parseConstValue, type ConstValueNode } from 'graphql';
import { printLiteral } from '../../../supergraph/src/index.js';
import type { SourceSchema } from '../source/source-schema.js';

/** Defaults are shown to clients, so the input fields in them go by their new names. */
export function renameDefaults(schema: SourceSchema): void {
  const renamed = (node: ConstValueNode, type: string): ConstValueNode => {
    if (node.kind === Kind.LIST)
      return { ...node, values: node.values.map((item) => renamed(item, type)) };
    if (node.kind !== Kind.OBJECT) return node;
    const fields = node.fields.map((entry) => {
      const field = schema.typeOf(type)?.fields.get(entry.name.value);
      if (!field) return entry;
      const name = { ...entry.name, value: field.publicName };
      return { ...entry, name, value: renamed(entry.value, field.type) };
    });
    return { ...node, fields };
  };
  for (const [, field] of schema.fields()) {
    for (const input of [field, ...field.args]) {
      if (!input.defaultValue?.includes('{')) continue;
      input.defaultValue = printLiteral(renamed(parseConstValue(input.defaultValue), input.type));
    }
  }
}

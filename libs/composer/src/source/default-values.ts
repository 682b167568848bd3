import { Kind, parseConstValue, type ConstValueNode } from 'graphql';
import { itemType, namedType, printLiteral } from '../../../supergraph/src/index.js';
import type { SourceSchema } from './source-schema.js';

/** Reads `"NEWEST"` as the enum value and `1.0` as the integer, as Apollo does. */
export function mendDefaults(schema: SourceSchema): void {
  const mend = (node: ConstValueNode, type: string): ConstValueNode => {
    const target = schema.typeOf(type);
    if (node.kind === Kind.LIST)
      return { ...node, values: node.values.map((item) => mend(item, type)) };
    if (node.kind === Kind.OBJECT && target?.kind === 'input') {
      const fields = node.fields.map((entry) => {
        const field = target.fields.get(entry.name.value);
        return field ? { ...entry, value: mend(entry.value, field.type) } : entry;
      });
      return { ...node, fields };
    }
    if (node.kind === Kind.STRING && target?.values.some(({ name }) => name === node.value))
      return { kind: Kind.ENUM, value: node.value };
    if (node.kind === Kind.ENUM && namedType(type) === 'String')
      return { kind: Kind.STRING, value: node.value };
    if (node.kind === Kind.FLOAT && namedType(type) === 'Int' && Number.isInteger(+node.value))
      return { kind: Kind.INT, value: String(+node.value) };
    return node;
  };
  for (const [, field] of schema.fields()) {
    for (const input of [field, ...field.args]) {
      const { defaultValue, type } = input;
      if (defaultValue === undefined || /^(-?\d+|true|false|null)$/.test(defaultValue)) continue;
      input.defaultValue = printLiteral(mend(parseConstValue(defaultValue), type));
      if (input.defaultValue !== defaultValue) input.hasMendedDefault = true;
    }
  }
}

/** The same text for all the ways to write one value. */
export function comparableDefault(text: string, type: string): string {
  const comparable = (node: ConstValueNode): string => {
    switch (node.kind) {
      case Kind.LIST:
        return `[${node.values.map(comparable).join()}]`;
      case Kind.OBJECT:
        return `{${node.fields
          .map(({ name, value }) => `${name.value}:${comparable(value)}`)
          .sort()
          .join()}}`;
      case Kind.INT:
        return namedType(type) === 'ID' ? `"${node.value}"` : node.value;
      case Kind.FLOAT:
        return String(+node.value);
      default:
        return printLiteral(node);
    }
  };
  const node = parseConstValue(text);
  const isSingle = itemType(type) && node.kind !== Kind.LIST && node.kind !== Kind.NULL;
  return isSingle ? `[${comparable(node)}]` : comparable(node);
}

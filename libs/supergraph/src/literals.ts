import { Kind, type ArgumentNode, type TypeNode, type ValueNode } from 'graphql';

export function printTypeNode(node: TypeNode): string {
  if (node.kind === Kind.NAMED_TYPE) return node.name.value;
  return node.kind === Kind.LIST_TYPE
    ? `[${printTypeNode(node.type)}]`
    : `${printTypeNode(node.type)}!`;
}

/** Prints a value on one line, with every control character of a string escaped. */
export function printLiteral(node: ValueNode): string {
  switch (node.kind) {
    case Kind.VARIABLE:
      return `$${node.name.value}`;
    case Kind.STRING:
      return JSON.stringify(node.value);
    case Kind.NULL:
      return 'null';
    case Kind.LIST:
      return `[${node.values.map(printLiteral).join(', ')}]`;
    case Kind.OBJECT:
      return `{${node.fields.map((f) => `${f.name.value}: ${printLiteral(f.value)}`).join(', ')}}`;
    default:
      return String(node.value);
  }
}

/** Prints arguments with their parentheses, or nothing when there are none. */
export function printArguments(nodes: readonly ArgumentNode[] | undefined): string {
  if (!nodes?.length) return '';
  return `(${nodes.map((node) => `${node.name.value}: ${printLiteral(node.value)}`).join(', ')})`;
}

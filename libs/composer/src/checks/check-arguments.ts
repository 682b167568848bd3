import { Kind, type ArgumentNode, type ObjectFieldNode, type ValueNode } from 'graphql';
import {
  isNonNull,
  isRequired,
  itemType,
  namedType,
  type InputValue,
  type TypeIndex,
} from '../../../supergraph/src/index.js';

const KINDS_BY_SCALAR: Readonly<Record<string, readonly Kind[]>> = {
  Int: [Kind.INT],
  Float: [Kind.INT, Kind.FLOAT],
  String: [Kind.STRING],
  Boolean: [Kind.BOOLEAN],
  ID: [Kind.INT, Kind.STRING],
};

/** Why the arguments in a field set would make an invalid request, if they would. */
export function argumentMismatch(
  types: TypeIndex,
  given: readonly (ArgumentNode | ObjectFieldNode)[],
  inputs: readonly InputValue[],
): string | undefined {
  for (const { name, value } of given) {
    const input = inputs.find((one) => one.name === name.value);
    if (!input) return `takes no "${name.value}"`;
    if (!fits(types, value, input.type)) return `takes "${name.value}" as ${input.type}`;
  }
  const missing = inputs.find(
    (input) => isRequired(input) && !given.some(({ name }) => name.value === input.name),
  );
  return missing && `needs "${missing.name}"`;
}

function fits(types: TypeIndex, value: ValueNode, reference: string): boolean {
  if (value.kind === Kind.VARIABLE) return false;
  if (value.kind === Kind.NULL) return !isNonNull(reference);
  const item = itemType(reference);
  if (item)
    return (value.kind === Kind.LIST ? value.values : [value]).every((one) =>
      fits(types, one, item),
    );
  const type = types.find(reference);
  if (!type) return KINDS_BY_SCALAR[namedType(reference)]?.includes(value.kind) ?? true;
  // An input type that only hidden fields take is in the supergraph without its members.
  if (type.hidden || type.kind === 'scalar') return true;
  if (type.kind === 'enum')
    return value.kind === Kind.ENUM && type.values.some(({ name }) => name === value.value);
  return (
    value.kind === Kind.OBJECT && !argumentMismatch(types, value.fields, [...type.fields.values()])
  );
}

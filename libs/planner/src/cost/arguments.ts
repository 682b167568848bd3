import { Kind, parseConstValue, valueFromASTUntyped } from 'graphql';
import type { InputValue, TypeIndex } from '../../../supergraph/src/index.js';
import type { Variables } from '../document/variables.js';
import { ExactNumber } from '../exact-number.js';
import type { FieldTerm } from '../plan.js';

/** The weights of the arguments that a field is given. */
export function argumentsCost(types: TypeIndex, term: FieldTerm, variables: Variables): number {
  let cost = 0;
  for (const input of term.model.args) {
    if (input.cost !== undefined || types.find(input.type))
      cost += inputCost(types, input, givenValue(term, input.name, variables));
  }
  return cost;
}

function inputCost(types: TypeIndex, input: InputValue, value: unknown): number {
  if (value == null) return 0;
  const type = types.find(input.type);
  if (Array.isArray(value) && input.type.startsWith('['))
    return value.reduce<number>((sum, item) => sum + inputCost(types, input, item), 0);
  let cost = input.cost ?? type?.cost ?? Number(type?.kind === 'input');
  if (type?.kind !== 'input') return cost;
  for (const [name, item] of Object.entries(value)) {
    const field = type.fields.get(name);
    if (field) cost += inputCost(types, field, item);
  }
  return cost;
}

/** The size that a slicing argument such as `first` or `page.size` has, by its default if need be. */
export function sliceSize(
  types: TypeIndex,
  term: FieldTerm,
  path: string,
  variables: Variables,
): number | undefined {
  const [name, ...below] = path.split('.');
  let input: InputValue | undefined = term.model.args.find((argument) => argument.name === name);
  let value = orDefault(givenValue(term, name, variables), input);
  for (const step of below) {
    if (value == null) return undefined;
    input = types.find(input?.type ?? '')?.fields.get(step);
    const fields = value as Record<string, unknown>;
    value = orDefault(Object.hasOwn(fields, step) ? fields[step] : undefined, input);
  }
  if (value == null) return undefined;
  if (Array.isArray(value)) return value.length;
  if (input?.type.startsWith('[')) return 1;
  const size = numberIn(value instanceof ExactNumber ? value.text : value);
  if (Number.isNaN(size)) return undefined;
  // A fraction would scale down all that is below it, and infinity times a free item is no number.
  return Math.min(Math.max(Math.ceil(size), 0), Number.MAX_SAFE_INTEGER);
}

/** A custom scalar can hold anything. */
function numberIn(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
}

function givenValue({ args = [] }: FieldTerm, name: string, variables: Variables): unknown {
  const node = args.find((argument) => argument.name.value === name)?.value;
  if (node?.kind === Kind.VARIABLE) return variables[node.name.value];
  return node && valueFromASTUntyped(node, variables);
}

function orDefault(value: unknown, input: InputValue | undefined): unknown {
  if (value !== undefined || input?.defaultValue === undefined) return value;
  return Number(input.defaultValue) || valueFromASTUntyped(parseConstValue(input.defaultValue));
}

import { Kind, parseConstValue } from 'graphql';
import type {
  CallSegment,
  FieldModel,
  ListSize,
  TypeIndex,
  ValueTemplate,
  Work,
} from '../../../supergraph/src/index.js';
import type {
  CompositionContext,
  DelegationPath,
  SubgraphField,
} from '../context/composition-context.js';
import type { SourceInput } from '../source/source-schema.js';
import { checkListSize } from './check-list-size.js';
import { addCost, addListSize, greatest, publicListSize } from './merge-costs.js';

/**
 * Copies `@cost` and `@listSize` to every field that leads to the same work: from the target of a
 * `@delegate`, and from an interface to its implementations. So the planner looks at one field only.
 */
export function* spreadCosts(context: CompositionContext, types: TypeIndex): Work {
  for (const type of types.model.types.values()) {
    for (const field of type.fields.values()) {
      if (field.listSize) checkListSize(context, types, type, field);
      const path = field.delegation && context.delegationPaths.get(field.delegation);
      if (path) inheritFromTarget(field, path);
    }
    yield;
  }
  for (const type of types.model.types.values()) {
    for (const name of type.interfaces) {
      for (const promised of types.find(name)?.fields.values() ?? []) {
        const field = type.fields.get(promised.name);
        if (field) inheritFromInterface(field, promised);
      }
      yield;
    }
  }
}

function inheritFromInterface(field: FieldModel, promised: FieldModel): void {
  addCost(field, promised);
  addListSize(field, promised.listSize);
  for (const argument of field.args)
    addCost(argument, promised.args.find(({ name }) => name === argument.name) ?? {});
}

function inheritFromTarget(field: FieldModel, { segments }: DelegationPath): void {
  const { call } = field.delegation!;
  const weights = segments.flatMap(({ element }) => element.cost ?? []);
  if (weights.length > 0) addCost(field, { cost: weights.reduce((sum, one) => sum + one) });
  segments.forEach(({ subgraph, element }, index) => {
    const weigh = (value: ValueTemplate, input: SourceInput | undefined): void => {
      if (value.kind === 'list') value.items.forEach((item) => weigh(item, input));
      const fields = subgraph.schema.typeOf(input?.type ?? '')?.fields;
      if (value.kind === 'object')
        value.fields.forEach((one) => weigh(one.value, fields?.get(one.name)));
      const argument =
        value.kind === 'argument' && field.args.find(({ name }) => name === value.name);
      if (argument && input) addCost(argument, input);
    };
    for (const { name, value } of call[index].slots)
      weigh(
        value,
        element.args.find((one) => one.name === name),
      );
    addListSize(field, listSizeThrough(segments.slice(index), call[index]));
  });
}

/** The `@listSize` of the first of these segments, as it holds for the field that the path ends in. */
function listSizeThrough(
  [segment, ...rest]: readonly SubgraphField[],
  call: CallSegment,
): ListSize | undefined {
  const own = segment.element.listSize;
  if (!own) return undefined;
  const prefix = rest.map(({ subgraph, element }) => `${subgraph.fieldName(element)}.`).join('');
  const { sizedFields } = publicListSize(segment)!;
  const onPath = sizedFields.filter((path) => `${path}.`.startsWith(prefix));
  if (sizedFields.length > 0 && onPath.length === 0) return undefined;

  const slices = own.slicingArguments.map((path) => sliceOf(segment, call, path.split('.')));
  const slicingArguments = slices.filter((slice) => typeof slice === 'string');
  const fixed = slices.filter((slice) => typeof slice === 'number');
  const fixedSize = fixed.length > 0 ? Math.max(...fixed) : undefined;
  // The target fills in its own default for an argument that the client leaves out.
  const defaults = own.slicingArguments.map((path) => {
    const [name, ...below] = path.split('.');
    return numberAt(segment.element.args.find((one) => one.name === name)?.defaultValue, below);
  });
  return {
    assumedSize: own.assumedSize,
    slicingArguments,
    slicingDefault: fixedSize ?? defaults.reduce(greatest, own.slicingDefault),
    sizedFields: onPath.flatMap((path) => path.slice(prefix.length) || []),
    requireOneSlicingArgument: own.requireOneSlicingArgument && fixedSize === undefined,
  };
}

/** What a call gives for a slicing argument: the path to the client's own argument, or a fixed number. */
function sliceOf(
  { subgraph, element }: SubgraphField,
  { slots, constants }: CallSegment,
  [name, ...below]: readonly string[],
): string | number | undefined {
  const argument = element.args.find((one) => one.name === name);
  let value: ValueTemplate | undefined = slots.find((slot) => slot.name === name)?.value;
  if (!value) {
    const constant = constants.find((text) => text.startsWith(`${name}:`))?.slice(name.length + 1);
    return numberAt(constant ?? argument?.defaultValue, below);
  }
  let type = argument?.type;
  const path: string[] = [];
  for (const step of below) {
    const field = subgraph.schema.typeOf(type ?? '')?.fields.get(step);
    type = field?.type;
    if (value?.kind === 'object') value = value.fields.find((one) => one.name === step)?.value;
    else path.push(field?.publicName ?? step);
  }
  if (value?.kind === 'number') return Number(value.text);
  return value?.kind === 'argument' ? [value.name, ...path].join('.') : undefined;
}

function numberAt(literal: string | undefined, path: readonly string[]): number | undefined {
  let node = literal === undefined ? undefined : parseConstValue(literal, { noLocation: true });
  for (const step of path) {
    const fields = node?.kind === Kind.OBJECT ? node.fields : [];
    node = fields.find(({ name }) => name.value === step)?.value;
  }
  if (node?.kind === Kind.LIST) return node.values.length;
  return node?.kind === Kind.INT ? Number(node.value) : undefined;
}

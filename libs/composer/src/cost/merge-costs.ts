import {
  unique,
  type Element,
  type FieldModel,
  type ListSize,
} from '../../../supergraph/src/index.js';
import type { SubgraphField } from '../context/composition-context.js';
import type { SourceInput } from '../source/source-schema.js';

/* Where several schemas and files give an element a weight or a size, the greatest counts. */

export function addCost(merged: Element, { cost }: Pick<Element, 'cost'>): void {
  if (cost !== undefined) merged.cost = greatest(merged.cost, cost);
}

export function addListSize(field: FieldModel, more: ListSize | undefined): void {
  if (!more) return;
  const { listSize: own = more } = field;
  field.listSize = {
    assumedSize: greatest(own.assumedSize, more.assumedSize),
    slicingArguments: unique([...own.slicingArguments, ...more.slicingArguments]),
    slicingDefault: greatest(own.slicingDefault, more.slicingDefault),
    sizedFields: unique([...own.sizedFields, ...more.sizedFields]),
    requireOneSlicingArgument: own.requireOneSlicingArgument && more.requireOneSlicingArgument,
  };
}

/** A subgraph's `@listSize` in the names of the supergraph, without the fields that it hides. */
export function publicListSize({ subgraph, element }: SubgraphField): ListSize | undefined {
  const { listSize, args, type } = element;
  if (!listSize) return undefined;
  const below = (
    reference: string | undefined,
    [name, ...rest]: string[],
  ): string[] | undefined => {
    if (name === undefined) return [];
    const owner = subgraph.schema.typeOf(reference ?? '');
    const field = owner?.fields.get(name);
    // An unknown name is kept, for the check that reports it.
    if (!owner || !field) return [name, ...rest];
    const further = subgraph.keeps(owner, field) ? below(field.type, rest) : undefined;
    return further && [subgraph.fieldName(field), ...further];
  };
  const slicingPath = (path: string): string[] => {
    const [name, ...rest] = path.split('.');
    const argument: SourceInput | undefined = args.find((one) => one.name === name);
    const further = argument?.dropped ? undefined : below(argument?.type, rest);
    return further ? [[argument?.publicName ?? name, ...further].join('.')] : [];
  };
  return {
    ...listSize,
    slicingArguments: listSize.slicingArguments.flatMap(slicingPath),
    sizedFields: listSize.sizedFields.flatMap(
      (path) => below(type, path.split('.'))?.join('.') ?? [],
    ),
  };
}

export function greatest(left: number | undefined, right: number | undefined): number | undefined {
  return left === undefined || right === undefined ? (left ?? right) : Math.max(left, right);
}

import {
  locationIdOf,
  printFieldSet,
  type Dialect,
  type FieldModel,
  type FieldSet,
  type FieldSource,
  type ObjectLocation,
  type ReachableSubgraphs,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { locationInModel, type CompositionContext } from '../context/composition-context.js';
import { listed } from '../report.js';

export interface UnreachableField {
  readonly type: TypeModel;
  readonly field: FieldModel;
  readonly start: readonly ObjectLocation[];
  readonly path: string;
  /** What cannot be fetched there, if it is an input from that object and not the field itself. */
  readonly inputs?: FieldSet;
  /** Absent when the field can be fetched, but not the types of the objects that it returns. */
  readonly reachable: ReachableSubgraphs | undefined;
}

const LOOKUP_IN: Readonly<Record<Dialect, string>> = {
  federation: 'a resolvable @key',
  stitching: 'a query field with @stitch',
  bramble: 'a @boundary query field',
  composite: 'a @lookup field',
  plain: 'a query field with @stitch (or serve the field with @delegate)',
};

export function reportUnreachable(
  context: CompositionContext,
  unreachable: UnreachableField,
): void {
  const { type, field, start, path } = unreachable;
  const owner = field.sources.find(({ external, standby }) => !external && !standby);
  const [cause, remedy] = explain(context, unreachable, owner);
  const origin =
    start.length > 0
      ? `, which comes from ${listed(start.map(({ locationId }) => locationId))}`
      : '';
  const message = `${type.name}.${field.name} cannot be fetched for ${path}${origin}: ${cause}.`;
  context.report.error(
    'SATISFIABILITY_ERROR',
    locationInModel(context, type.name, field.name, owner?.subgraph),
    message,
    remedy,
  );
}

function explain(
  context: CompositionContext,
  { type, field, reachable, inputs: fromAbove }: UnreachableField,
  owner: FieldSource | undefined,
): [string, string] {
  if (!reachable) {
    return [
      'it returns an @interfaceObject, and no subgraph can be asked for the types of its objects',
      'Give the interface a resolvable @key in a subgraph that defines its implementations.',
    ];
  }
  const inputs =
    fromAbove ??
    field.delegation?.requires ??
    (owner && reachable.lookups.has(locationIdOf(owner)) ? owner.requires : undefined);
  if (inputs || !owner) {
    return [
      `its inputs "${printFieldSet(inputs ?? [])}" cannot be fetched there, or depend on the field itself`,
      'Make those fields reachable, and break any circle between them.',
    ];
  }
  const lookup = LOOKUP_IN[context.model.subgraphs.get(owner.subgraph)!.dialect];
  const keys = type.lookups
    .filter(({ subgraph }) => subgraph === owner.subgraph)
    .map(({ key }) => printFieldSet(key));
  if (keys.length === 0) {
    return [
      `"${owner.subgraph}" serves it, but cannot look up a ${type.name}`,
      `Give "${owner.subgraph}" ${lookup} for ${type.name}.`,
    ];
  }
  return [
    `"${owner.subgraph}" looks a ${type.name} up by ${listed(keys)}, and no route leads to such a key`,
    `Add the fields of that key where the object comes from, or give "${owner.subgraph}" ${lookup} for a key that is there.`,
  ];
}

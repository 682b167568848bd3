import type { DirectiveNode, GraphQLEnumType } from 'graphql';
import {
  getOrCreate,
  groupBy,
  isAbstract,
  isNonNull,
  itemType,
  namedType,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import type { FieldShape, NamedShape, ObjectShape, ScalarKind, ValueShape } from '../plan.js';
import type { Context } from './context.js';
import type { Deferral, Placement, Position } from './draft.js';
import type { Holder } from './holder.js';
import { placeIntrospection } from './introspection.js';
import { placeFields } from './place-fields.js';
import { ownTypeNames, plansAsInterface, resolveTypes, ruledOutMembers } from './runtime-types.js';
import { directiveArgument, type SelectedField, type Selection } from './selection.js';

/** The fields of one type at one position, once it is known where each is fetched. */
interface Placed {
  readonly type: TypeModel;
  readonly fields: readonly SelectedField[];
  readonly placements: ReadonlyMap<SelectedField, Placement>;
}

/** Walks the operation from the top: places the fields of each position, then plans those below. */
export class PositionPlanner {
  private readonly shapesByPosition = new Map<Position, NamedShape>();

  constructor(private readonly context: Context) {}

  object(position: Position, fields: readonly SelectedField[]): ObjectShape {
    return this.shape(position, this.place(position, position.type, fields));
  }

  private value(position: Position, selection: Selection): NamedShape {
    const { context } = this;
    if (!isAbstract(position.type) || plansAsInterface(context, position, selection)) {
      return { kind: 'object', shape: this.object(position, selection.fieldsOf(position.type)) };
    }
    resolveTypes(context, position);
    const ruledOut = ruledOutMembers(context, position);
    // Every type is placed before any is shaped, since types share the positions below them.
    const placedTypes = position.typeNames
      .filter((name) => context.schema.getType(name))
      .map((name): Placed => {
        const type = context.types.get(name);
        const fields = selection.fieldsOf(type);
        return ruledOut.includes(name)
          ? { type, fields, placements: new Map() }
          : this.place(position, type, fields);
      });
    const shapes = placedTypes.map(
      (placed) => [placed.type.name, this.shape(position, placed)] as const,
    );
    const shapesByTypeName = new Map(
      shapes.flatMap(([name, shape]) =>
        ownTypeNames(context, position, name).map((own) => [own, shape] as const),
      ),
    );
    return { kind: 'abstract', shapesByTypeName };
  }

  private place(position: Position, type: TypeModel, fields: readonly SelectedField[]): Placed {
    const placements = new Map<SelectedField, Placement>();
    for (const [defer, group] of byDeferral(fields)) {
      const holder: Holder = {
        context: this.context,
        position,
        type,
        deferral: this.deferral(position, defer),
      };
      const fetched = group.filter(({ model, refusal }) => model && !refusal);
      if (fetched.length > 0)
        for (const entry of placeFields(holder, fetched)) placements.set(...entry);
      for (const field of group) {
        if (!field.model && field.node.selectionSet)
          placements.set(field, placeIntrospection(holder, field));
      }
    }
    return { type, fields, placements };
  }

  private shape(position: Position, { type, fields, placements }: Placed): ObjectShape {
    const groups = [...byDeferral(fields)].map(([defer, group]) => ({
      defer,
      fields: group.map((field) => this.field(type, field, placements.get(field))),
    }));
    // Read last: planning the fields below may have fetched these objects from further subgraphs.
    const partial = position.arrivals.length > 1;
    const deferred = groups.slice(1).map(({ defer, fields: own }) => {
      const { id, label } = this.deferral(position, defer);
      return { deferral: id, label, shape: { fields: own, deferred: [], partial } };
    });
    return { fields: groups[0].fields, deferred, partial };
  }

  private field(
    type: TypeModel,
    field: SelectedField,
    placement: Placement | undefined,
  ): FieldShape {
    const { responseKey, node, model, selection, refusal } = field;
    const name = node.name.value;
    const child = placement?.child;
    const reference = model?.type ?? (name === '__type' ? '' : '!');
    const named = child
      ? getOrCreate(this.shapesByPosition, child, () => this.value(child, selection!))
      : this.leaf(namedType(reference), model?.delegation?.resultType);
    return {
      responseKey,
      coordinate: `${type.name}.${name}`,
      subgraph: placement?.steps[0]?.subgraph,
      key: placement?.key,
      typeName: name === '__typename' ? type.name : undefined,
      refusal,
      value: wrap(reference, named),
    };
  }

  private leaf(typeName: string, delegatedType = typeName): NamedShape {
    const type = this.context.types.find(typeName);
    if (!type && this.context.types.find(delegatedType)?.kind === 'scalar') {
      this.context.exactNumbers = true;
      return { kind: 'scalar', scalar: 'text' };
    }
    if (type?.kind === 'enum') {
      const values = (this.context.schema.getType(typeName) as GraphQLEnumType).getValues();
      return {
        kind: 'enum',
        values: getOrCreate(
          this.context.enumValues,
          values,
          () => new Set(values.map(({ name }) => name)),
        ),
      };
    }
    return {
      kind: 'scalar',
      scalar: type || typeName === '' ? 'opaque' : (typeName as ScalarKind),
    };
  }

  private deferral(position: Position, directive: DirectiveNode | undefined): Deferral {
    if (!directive) return position.deferral;
    return getOrCreate(position.deferralsByDirective, directive, () => {
      const label = directiveArgument(this.context, directive, 'label');
      return {
        id: ++this.context.deferrals,
        parent: position.deferral,
        label: typeof label === 'string' ? label : undefined,
      };
    });
  }
}

/** The fields that come with their parent are the first group, even when there are none. */
function byDeferral(
  fields: readonly SelectedField[],
): Map<DirectiveNode | undefined, readonly SelectedField[]> {
  if (fields.every(({ defer }) => !defer)) return new Map([[undefined, fields]]);
  return new Map([[undefined, []], ...groupBy(fields, ({ defer }) => defer)]);
}

function wrap(reference: string, named: NamedShape): ValueShape {
  const item = itemType(reference);
  const nonNull = isNonNull(reference);
  return item ? { nonNull, kind: 'list', item: wrap(item, named) } : { nonNull, ...named };
}

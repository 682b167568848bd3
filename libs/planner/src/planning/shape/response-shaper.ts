import type { GraphQLEnumType } from 'graphql';
import { getOrCreate, isNonNull, itemType, namedType } from '../../../../supergraph/src/index.js';
import type { FieldShape, NamedShape, ObjectShape, ScalarKind, ValueShape } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type {
  ResponseField,
  ResponseObject,
  ResponseValue,
} from '../fetch-graph/planned-response.js';
import { typeReferenceOf } from '../select/selection.js';

/** Describes the response as plain data: the alias of each value, and the type that it must have. */
export class ResponseShaper {
  private readonly shapesByValue = new Map<ResponseValue, NamedShape>();
  private readonly valuesByEnum = new Map<string, ReadonlySet<string>>();

  constructor(private readonly context: PlanningContext) {}

  object({ node, fields, deferred }: ResponseObject): ObjectShape {
    const partial = node.isFetchedInParts;
    const shapesOf = (some: readonly ResponseField[]): FieldShape[] =>
      some.map((one) => this.field(one));
    return {
      fields: shapesOf(fields),
      deferred: deferred.map(({ deferral: { id, label }, fields: own }) => ({
        deferral: id,
        label,
        shape: { fields: shapesOf(own), deferred: [], partial },
      })),
      partial,
    };
  }

  field({ parentType, selected, alias, subgraph, below }: ResponseField): FieldShape {
    const { responseKey, node, model, denial } = selected;
    const name = node.name.value;
    const reference = typeReferenceOf(selected);
    const named = below
      ? getOrCreate(this.shapesByValue, below, () => this.value(below))
      : this.leaf(namedType(reference), model?.delegation?.resultType);
    return {
      responseKey,
      coordinate: `${parentType.name}.${name}`,
      subgraph,
      alias,
      typeName: name === '__typename' ? parentType.name : undefined,
      denial,
      value: wrap(reference, named),
    };
  }

  private value(value: ResponseValue): NamedShape {
    if (value.kind === 'object') return { kind: 'object', shape: this.object(value.object) };
    const shapesByTypeName = new Map<string, ObjectShape>();
    for (const [name, object] of value.objectsByType) {
      const shape = this.object(object);
      for (const ownName of object.node.typenamesOf(name)) shapesByTypeName.set(ownName, shape);
    }
    return { kind: 'abstract', shapesByTypeName };
  }

  private leaf(typeName: string, delegatedType = typeName): NamedShape {
    const { types, schema } = this.context;
    const type = types.find(typeName);
    if (!type && types.find(delegatedType)?.kind === 'scalar') {
      this.context.exactNumbers = true;
      return { kind: 'scalar', scalar: 'text' };
    }
    if (type?.kind !== 'enum')
      return {
        kind: 'scalar',
        scalar: type || typeName === '' ? 'opaque' : (typeName as ScalarKind),
      };
    const values = getOrCreate(this.valuesByEnum, typeName, () => {
      const shown = (schema.getType(typeName) as GraphQLEnumType).getValues();
      return new Set(shown.map(({ name }) => name));
    });
    return { kind: 'enum', values };
  }
}

function wrap(reference: string, named: NamedShape): ValueShape {
  const item = itemType(reference);
  const nonNull = isNonNull(reference);
  return item ? { nonNull, kind: 'list', item: wrap(item, named) } : { nonNull, ...named };
}

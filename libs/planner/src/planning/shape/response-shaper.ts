import type { GraphQLEnumType } from 'graphql';
import { getOrCreate, isNonNull, itemType, namedType } from '../../../../supergraph/src/index.js';
import type {
  DeferredShape,
  FieldShape,
  NamedShape,
  ObjectShape,
  ScalarKind,
  ValueShape,
} from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type {
  Deferral,
  ResponseField,
  ResponseObject,
  ResponseValue,
} from '../fetch-graph/planned-response.js';
import { typeReferenceOf, type DeferUsage } from '../select/selection.js';

/** The part of the response that is being shaped: a `@defer` fragment, or else the first part. */
interface Part {
  readonly usage: DeferUsage | undefined;
  readonly shapesByValue: Map<ResponseValue, NamedShape>;
  /** The deferrals that fetch its fields. */
  readonly waitsFor: Set<number>;
}

/**
 * Describes the response as plain data: the alias of each value, and the type that it must have.
 * A `@defer` fragment is shaped where it is written, with the fields that it selects itself.
 */
export class ResponseShaper {
  hasDeferred = false;
  private readonly first = newPart(undefined);
  private readonly partsByUsage = new Map<DeferUsage, Part>();
  private readonly valuesByEnum = new Map<string, ReadonlySet<string>>();

  constructor(private readonly context: PlanningContext) {}

  object(object: ResponseObject, part = this.first): ObjectShape {
    const { node, fields, usages } = object;
    const shapes: FieldShape[] = [];
    if (part.usage) this.context.effort.spend(fields.length / 4);
    for (const field of fields) {
      if (!field.selected.usages.includes(part.usage)) continue;
      const shape = this.field(field, part);
      if (part.usage && isRepetition(field, shape, part.usage)) continue;
      shapes.push(shape);
      for (let at: Deferral | undefined = field.deferral; at; at = at.parent)
        part.waitsFor.add(at.id);
    }
    const deferred = usages
      .filter(({ parent }) => parent === part.usage)
      .flatMap((usage) => this.deferred(object, usage));
    return { fields: shapes, deferred, partial: node.isFetchedInParts };
  }

  field(
    { parentType, selected, alias, subgraph, below, alternatives }: ResponseField,
    part = this.first,
  ): FieldShape {
    const { responseKey, node, model, denial } = selected;
    const name = node.name.value;
    const reference = typeReferenceOf(selected);
    const named = below
      ? getOrCreate(part.shapesByValue, below, () => this.value(below, part))
      : this.leaf(namedType(reference), model?.delegation?.resultType);
    return {
      responseKey,
      coordinate: `${parentType.name}.${name}`,
      subgraph,
      alias,
      typeName: name === '__typename' ? parentType.name : undefined,
      denial,
      value: wrap(reference, named),
      alternatives: alternatives?.map((one) => this.field(one, part)),
    };
  }

  private deferred(object: ResponseObject, usage: DeferUsage): readonly DeferredShape[] {
    const part = getOrCreate(this.partsByUsage, usage, () => newPart(usage));
    const shape = this.object(object, part);
    if (usage.label === undefined && shape.fields.length === 0) return shape.deferred;
    this.hasDeferred = true;
    return [{ waitsFor: [...part.waitsFor], label: usage.label, shape }];
  }

  private value(value: ResponseValue, part: Part): NamedShape {
    if (value.kind === 'object') return { kind: 'object', shape: this.object(value.object, part) };
    const shapesByTypeName = new Map<string, ObjectShape>();
    for (const [name, object] of value.objectsByType) {
      const shape = this.object(object, part);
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

function newPart(usage: DeferUsage | undefined): Part {
  return { usage, shapesByValue: new Map(), waitsFor: new Set() };
}

/**
 * Whether an earlier part has brought all of a field. A fragment with a label repeats it even so,
 * since Relay reads such a fragment from its own part alone.
 */
function isRepetition({ selected }: ResponseField, shape: FieldShape, usage: DeferUsage): boolean {
  if (usage.label !== undefined || !isEmpty(shape.value)) return false;
  for (let outer = usage.parent; outer; outer = outer.parent)
    if (selected.usages.includes(outer)) return true;
  return selected.usages.includes(undefined);
}

/** Whether nothing is selected below a value. */
function isEmpty(value: ValueShape): boolean {
  const isBlank = ({ fields, deferred }: ObjectShape): boolean =>
    fields.length + deferred.length === 0;
  if (value.kind === 'list') return isEmpty(value.item);
  if (value.kind === 'abstract') return [...value.shapesByTypeName.values()].every(isBlank);
  return value.kind !== 'object' || isBlank(value.shape);
}

function wrap(reference: string, named: NamedShape): ValueShape {
  const item = itemType(reference);
  const nonNull = isNonNull(reference);
  return item ? { nonNull, kind: 'list', item: wrap(item, named) } : { nonNull, ...named };
}

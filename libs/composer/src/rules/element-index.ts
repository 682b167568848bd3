import { getOrCreate, groupBy, isBuiltInScalar, namedType } from '../../../supergraph/src/index.js';
import type { RuleBinding } from '../name-record.js';
import { areRelated } from '../source/similar-names.js';
import type {
  SourceElement,
  SourceField,
  SourceSchema,
  SourceType,
} from '../source/source-schema.js';

/** A type, a field, an enum value or an argument, with the elements that lead to it. */
export interface IndexedElement {
  readonly schema: SourceSchema;
  /** From its type down to itself. */
  readonly chain: readonly [SourceType, ...SourceElement[]];
  /** In the subgraph's own names. A whitelist entry has that of its root field only by chance. */
  readonly coordinate: string;
}

/** Bounds the record. A type that is replaced is as a rule replaced in all of them. */
const MAX_RETURNING_FIELDS = 5;

/** Every element of one subgraph, those that its files add included. */
export class ElementIndex {
  readonly all: IndexedElement[] = [];
  private readonly byElement = new Map<SourceElement, IndexedElement>();
  private readonly bindings = new Map<IndexedElement, RuleBinding>();
  private fieldsByResult: Map<string, [SourceType, SourceField][]> | undefined;

  constructor(private readonly schema: SourceSchema) {
    for (const type of schema.types.values()) {
      this.add([type]);
      for (const value of type.values) this.add([type, value]);
      for (const field of type.fields.values()) this.addField(type, field);
    }
    for (const { base, written, added } of schema.extensions) {
      for (const field of added) this.addField(base ?? written, field);
    }
  }

  find(element: SourceElement): IndexedElement | undefined {
    return this.byElement.get(element);
  }

  /** What to remember of an element, to know it again in a later version of the subgraph. */
  bindingOf(element: IndexedElement): RuleBinding {
    return getOrCreate(this.bindings, element, () => {
      const path = element.chain.map(({ name }) => name);
      const known = { subgraph: this.schema.name, path, traits: traitsOf(element) };
      const others = this.lookalikesOf(known, true).filter(
        ({ coordinate }) => coordinate !== element.coordinate,
      );
      return {
        ...known,
        ...this.surroundingsOf(element),
        lookalikes: [...new Set(others.map(({ coordinate }) => coordinate))].sort(),
      };
    });
  }

  /** The element that a binding stands for, or if it is gone, the new ones that may be it under another name. */
  successorsOf(binding: RuleBinding): IndexedElement[] {
    const same = this.all.filter(({ coordinate }) => coordinate === binding.path.join('.'));
    if (binding.traits.length === 0) return same;
    const isTypeGone = !this.schema.types.has(binding.traits[1]);
    const renamed = this.lookalikesOf(binding, isTypeGone).filter(
      ({ coordinate }) => !binding.lookalikes.includes(coordinate),
    );
    // A whitelist entry that was renamed leaves a hidden root field of its old name behind.
    return same.some(({ chain }) => !chain.at(-1)!.dropped) ? same : [...same, ...renamed];
  }

  /** The fields that may be a binding's, on the other types that are now returned in place of its own. */
  replacementsOf({ path, traits, returnedBy = [], siblings = [] }: RuleBinding): IndexedElement[] {
    const types = returnedBy.flatMap((coordinate) => {
      const [typeName, fieldName] = coordinate.split('.');
      const reference = this.schema.types.get(typeName)?.fields.get(fieldName)?.type;
      const type = reference === undefined ? undefined : this.schema.typeOf(reference);
      return type && type.name !== path[0] ? [type] : [];
    });
    return types.flatMap((type) => {
      const same = type.fields.get(path[1]);
      const isLike = ({ name, type: reference }: SourceField): boolean =>
        !siblings.includes(name) && namedType(reference) === traits[1];
      const fields = same ? [same] : [...type.fields.values()].filter(isLike);
      return fields.flatMap((field) => this.find(field) ?? []);
    });
  }

  private surroundingsOf({ chain }: IndexedElement): Pick<RuleBinding, 'returnedBy' | 'siblings'> {
    const [type, child] = chain;
    if (chain.length !== 2 || type.root || type.kind !== 'object') return {};
    this.fieldsByResult ??= groupBy(this.schema.fields(), ([, field]) => namedType(field.type));
    const returning = (this.fieldsByResult.get(type.name) ?? []).slice(0, MAX_RETURNING_FIELDS);
    return {
      returnedBy: returning.map(([owner, field]) => `${owner.name}.${field.name}`),
      siblings: [...type.fields.keys()].filter((name) => name !== child.name),
    };
  }

  /** With `anyType`, a field's type may have been renamed along with it. */
  private lookalikesOf(
    { path, traits }: Pick<RuleBinding, 'path' | 'traits'>,
    anyType: boolean,
  ): IndexedElement[] {
    return this.all.filter((element) => {
      if (element.chain.length !== path.length) return false;
      return path.length === 1
        ? isLikeType(element, path[0], traits)
        : this.isLikeChild(element, path, traits, anyType);
    });
  }

  /** It has a like name, or it has the same type and stands in the same place. */
  private isLikeChild(
    element: IndexedElement,
    path: readonly string[],
    [kind, type]: readonly string[],
    anyType: boolean,
  ): boolean {
    const { chain } = element;
    if (chain[0].kind !== kind) return false;
    if (areRelated(chain.at(-1)!.name, path.at(-1)!)) return true;
    const [, ownType] = traitsOf(element);
    const wasRenamed = anyType && !isBuiltInScalar(type) && !isBuiltInScalar(ownType);
    const isInPlace = chain.slice(0, -1).every(({ name }, index) => areRelated(name, path[index]));
    return isInPlace && (ownType === type || wasRenamed);
  }

  private addField(type: SourceType, field: SourceField): void {
    this.add([type, field]);
    for (const argument of field.args) this.add([type, field, argument]);
  }

  private add(chain: IndexedElement['chain']): void {
    const element = {
      schema: this.schema,
      chain,
      coordinate: chain.map(({ name }) => name).join('.'),
    };
    this.all.push(element);
    this.byElement.set(chain.at(-1)!, element);
  }
}

/** For a type, its kind and the names in it. For any other element, its parent's kind and its own type. */
function traitsOf({ chain }: IndexedElement): string[] {
  const [type] = chain;
  if (chain.length === 1) return [type.kind, ...childNames(type)];
  const element = chain.at(-1) as Partial<SourceField>;
  return [type.kind, namedType(element.type ?? 'String')];
}

function childNames({ fields, values, members }: SourceType): string[] {
  return [...fields.keys(), ...values.map(({ name }) => name), ...members];
}

/** It has a like name, or half of the same fields. */
function isLikeType(
  { chain: [type] }: IndexedElement,
  name: string,
  [kind, ...children]: readonly string[],
): boolean {
  if (type.kind !== kind) return false;
  const telling = children.length > 1 ? children.filter((child) => child !== 'id') : children;
  const common = childNames(type).filter((child) => telling.includes(child));
  return areRelated(type.name, name) || common.length * 2 >= telling.length;
}

import {
  ancestorReadsOf,
  isComposite,
  type FieldSet,
  type Work,
} from '../../../supergraph/src/index.js';
import {
  isPlain,
  kindInSupergraph,
  resolves,
  typeIn,
  type Namesakes,
  type SubgraphField,
  type SubgraphType,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { fieldKnownAs, type SourceType } from '../source/source-schema.js';
import { fieldsOf } from '../templates/template-fields.js';
import type { TypeGroup } from './group-types.js';

/** Who reads a field set, and in which names it is written. */
interface Reader {
  readonly subgraph: SubgraphNames;
  /** Extension files use the names after renames. A schema uses its own. */
  readonly usesNewNames: boolean;
}

/**
 * Adds to the supergraph the hidden fields that keys and inputs read, with their types. All else
 * that is hidden stays out of it, and so cannot clash with anything.
 */
export class NeededElements {
  private readonly groupsByType = new Map<SourceType, TypeGroup>();
  /** Kept types whose keys and inputs have yet to be followed. */
  private readonly pending: SubgraphType[] = [];

  constructor(
    /** Grows by the hidden types that are needed. */
    private readonly groups: TypeGroup[],
    private readonly namesakes: Namesakes,
  ) {
    for (const group of groups) for (const definition of group) this.register(definition, group);
  }

  /** Follows the keys and inputs of every type that has been kept since the last call. */
  *follow(): Work {
    for (let next; (next = this.pending.pop());) {
      const { subgraph, type } = next;
      const group = this.groupsByType.get(type)!;
      const reader = { subgraph, usesNewNames: false };
      for (const key of type.keys) this.read(group, key, reader);
      for (const element of type.fields.values()) {
        if (!subgraph.shows(type, element)) continue;
        const field = { subgraph, type, element };
        // It is merged, to hide the others of its name, but it does not expose its types.
        if (element.inaccessible) this.keepTypesOf(field, resultOf(field));
        this.followField(field);
      }
      yield;
    }
  }

  /** Keeps a hidden type. It joins the first of `siblings` that it is like, or its merged type. */
  keepType(definition: SubgraphType, siblings: readonly SubgraphType[] = []): TypeGroup {
    const { type } = definition;
    let group = this.groupsByType.get(type);
    if (group) return group;
    const merging = isPlain(definition) ? [] : this.mergingNamesakes(definition);
    const isLike = (other: SubgraphType): boolean =>
      other.type.publicName === type.publicName &&
      kindInSupergraph(other) === kindInSupergraph(definition);
    // A hidden type that is only referred to must not pass for another subgraph's exposed one.
    group = (siblings.length > 0 ? [...siblings, ...merging] : [])
      .filter(isLike)
      .map((other) => this.groupsByType.get(other.type))
      .find((one) => one?.every(({ subgraph }) => subgraph !== definition.subgraph));
    if (!group) this.groups.push((group = []));
    group.push(definition);
    this.register(definition, group);
    return group;
  }

  /** Keeps what a field set selects from a type. */
  read(group: TypeGroup, set: FieldSet, reader: Reader): void {
    for (const { name, selections } of set) {
      const fields = this.fieldsRead(group, name, reader);
      const results = fields.flatMap(resultOf);
      for (const field of fields) this.keepField(field, results);
      // The gateway's own resolvers get all the values of an object that they select nothing of.
      const takesAll = !selections && reader.subgraph.schema.definition.local;
      for (const result of selections || takesAll ? results : []) {
        if (isComposite(result.type)) this.readBelow(result, selections, reader);
      }
    }
  }

  private readBelow(
    { subgraph, type }: SubgraphType,
    set: FieldSet | undefined,
    reader: Reader,
  ): void {
    for (const possible of new Set([type, ...subgraph.schema.possibleTypes(type)])) {
      const definition = typeIn(subgraph, possible);
      const leaves = [...possible.fields.values()]
        .filter((field) => !isComposite(subgraph.schema.typeOf(field.type)))
        .map(({ publicName }) => ({ name: publicName }));
      this.read(this.keepType(definition, [definition]), set ?? leaves, reader);
    }
  }

  /** The reader's own field, and unless some subgraph shows that field, every hidden one of its name. */
  private fieldsRead(group: TypeGroup, name: string, reader: Reader): SubgraphField[] {
    const own = group.find(({ subgraph }) => subgraph === reader.subgraph)?.type;
    const ownField = own && (reader.usesNewNames ? fieldKnownAs(own, name) : own.fields.get(name));
    const publicName = ownField?.publicName ?? name;
    const namesakes = (): SubgraphField[] =>
      group.flatMap(({ subgraph, type }) => {
        const element = type === own ? ownField : fieldKnownAs(type, publicName);
        return element && !element.dropped ? [{ subgraph, type, element }] : [];
      });
    const isShown = ({ subgraph, type, element }: SubgraphField): boolean =>
      subgraph.shows(type, element);

    const fields = namesakes();
    if (
      !group.some(({ subgraph, type }) => subgraph.exposedTypes.has(type)) &&
      fields.some(resolves)
    )
      return fields;
    if (fields.some((field) => resolves(field) && (isShown(field) || field.type === own)))
      return fields.filter((field) => isShown(field) || field.type === own);
    // A subgraph that hides the whole entity may be the one that has the field.
    for (const other of group.some((one) => !isPlain(one)) ? this.mergingNamesakes(group[0]) : []) {
      if (other.type.lookups.length > 0 && fieldKnownAs(other.type, publicName))
        this.keepType(other, group);
    }
    return namesakes();
  }

  private keepField(field: SubgraphField, results: readonly SubgraphType[]): void {
    const { subgraph, type, element } = field;
    if (subgraph.keeps(type, element)) return;
    subgraph.neededFields.add(element);
    this.keepTypesOf(field, results);
    this.followField(field);
  }

  private keepTypesOf(field: SubgraphField, results: readonly SubgraphType[]): void {
    const { subgraph, element } = field;
    for (const result of resultOf(field)) this.keepType(result, results);
    for (const argument of element.args) {
      const input = subgraph.schema.typeOf(argument.type);
      const definition = input && typeIn(subgraph, input);
      if (definition) this.keepType(definition, [definition]);
    }
  }

  private followField(field: SubgraphField): void {
    const { subgraph, type, element } = field;
    if (!element.requires && !element.external && !type.placeholder) return;
    const group = this.groupsByType.get(type)!;
    const reader = { subgraph, usesNewNames: false };
    if (element.requires) this.read(group, element.requires, reader);
    else this.read(group, [{ name: element.name }], reader);
    for (const { on, value } of ancestorReadsOf(element.filledArguments))
      this.readBelow(typeIn(subgraph, subgraph.schema.types.get(on[0])!), fieldsOf(value), reader);
  }

  private mergingNamesakes({ type }: SubgraphType): SubgraphType[] {
    return this.namesakes.get(type.publicName)!.filter((one) => !isPlain(one));
  }

  private register(definition: SubgraphType, group: TypeGroup): void {
    this.groupsByType.set(definition.type, group);
    this.pending.push(definition);
  }
}

function resultOf({ subgraph, element }: SubgraphField): SubgraphType[] {
  const result = subgraph.schema.typeOf(element.type);
  return result ? [typeIn(subgraph, result)] : [];
}

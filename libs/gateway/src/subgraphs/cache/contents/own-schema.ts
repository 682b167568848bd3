import {
  append,
  getOrCreate,
  isAbstract,
  isComposite,
  isRootType,
  namedType,
  unique,
  type Call,
  type FieldModel,
  type FieldSet,
  type FieldSource,
  type Lookup,
  type RootFieldTags,
  type TypeIndex,
  type TypeModel,
} from '../../../../../supergraph/src/index.js';

export interface OwnField {
  readonly model: FieldModel;
  readonly source: FieldSource;
  /** Undefined for a leaf. */
  readonly type: TypeModel | undefined;
}

/** A lookup or a delegation, whose root field may be hidden and so not in the model. */
export interface KnownCall {
  readonly call: Call;
  readonly type: TypeModel | undefined;
  readonly lookup?: Lookup;
  /** The type that a delegation adds its field to, if that is another subgraph's. */
  readonly foreignParent?: string;
}

/** What the supergraph knows of one subgraph, by that subgraph's own names. */
export class OwnSchema {
  readonly query: TypeModel | undefined;
  private readonly typesByName = new Map<string, TypeModel>();
  private readonly callsByPath = new Map<string, KnownCall[]>();
  private readonly tagsByDelegatedField = new Map<string, RootFieldTags>();
  private readonly fieldsByType = new Map<TypeModel, Map<string, OwnField>>();
  private readonly keyPathsByType = new Map<TypeModel, string[]>();

  constructor(
    private readonly types: TypeIndex,
    readonly subgraph: string,
  ) {
    this.query = types.model.types.get('Query');
    const add = (known: KnownCall): void =>
      append(this.callsByPath, known.call.map(({ field }) => field).join('.'), known);
    for (const type of types.model.types.values()) {
      const source = type.sources.get(subgraph);
      if (source) this.typesByName.set(source.name, type);
      for (const lookup of type.lookups) {
        if (lookup.subgraph !== subgraph || !lookup.call) continue;
        add({ call: lookup.call, type: lookup.via ? types.get(lookup.via) : type, lookup });
      }
      for (const { delegation } of type.fields.values()) {
        if (delegation?.subgraph !== subgraph) continue;
        const foreignParent = source || isRootType(type.name) ? undefined : type.name;
        add({ call: delegation.call, type: this.composite(delegation.resultType), foreignParent });
        const [{ field, cacheTags }] = delegation.call;
        if (cacheTags) this.tagsByDelegatedField.set(field, cacheTags);
      }
    }
  }

  type(ownName: string): TypeModel | undefined {
    return this.typesByName.get(ownName);
  }

  nameOf(type: TypeModel): string {
    return this.types.ownName(type.name, this.subgraph);
  }

  /** The names that an invalidation may give an object of this type: its own, and its interfaces'. */
  namesOf(type: TypeModel): string[] {
    const interfaces = type.interfaces.map((name) => this.types.ownName(name, this.subgraph));
    return [this.nameOf(type), ...interfaces];
  }

  /** The types that the subgraph may give for this one. */
  objectTypes(type: TypeModel): TypeModel[] {
    if (!isAbstract(type) || type.sources.get(this.subgraph)?.interfaceObject) return [type];
    return this.types.possibleTypesIn(type, this.subgraph).map((name) => this.types.get(name));
  }

  meets(type: TypeModel, ownCondition: string): boolean {
    const condition = this.type(ownCondition);
    return condition === undefined || this.types.meets(type, [condition.name]);
  }

  field(type: TypeModel, ownName: string): OwnField | undefined {
    return this.fieldsOf(type).get(ownName);
  }

  callsTo(fields: readonly string[]): readonly KnownCall[] {
    return this.callsByPath.get(fields.join('.')) ?? [];
  }

  cacheTagsOf(type: TypeModel): readonly string[] {
    return type.sources.get(this.subgraph)?.cacheTags ?? [];
  }

  rootFieldTags(ownName: string): RootFieldTags | undefined {
    const field = this.query && this.field(this.query, ownName);
    const formats = field?.source.cacheTags;
    if (!field || !formats) return this.tagsByDelegatedField.get(ownName);
    const ownNames = new Map(field.source.renamedArguments);
    const defaults = field.model.args.flatMap(({ name, defaultValue }) =>
      defaultValue === undefined ? [] : [[ownNames.get(name) ?? name, defaultValue] as const],
    );
    return { formats, defaults };
  }

  /** The leaves that a key may be made of, such as `maker.id`. A plain subgraph declares no keys. */
  keyPathsOf(type: TypeModel): readonly string[] {
    return getOrCreate(this.keyPathsByType, type, () => {
      const keys = this.relativesOf(type).flatMap(({ lookups }) => lookups.map(({ key }) => key));
      const ids = [...this.fieldsOf(type)].flatMap(([name, { source }]) =>
        name === 'id' || namedType(source.type) === 'ID' ? [name] : [],
      );
      return unique([
        ...keys.flatMap(pathsOf).flatMap((path) => this.ownPath(type, path) ?? []),
        ...ids,
      ]);
    });
  }

  /** From the public names of a path of fields. */
  ownPath(type: TypeModel | undefined, [name, ...rest]: readonly string[]): string | undefined {
    const field =
      type && [...this.fieldsOf(type).values()].find(({ model }) => model.name === name);
    if (!field || rest.length === 0) return field?.source.name;
    const inner = this.ownPath(field.type, rest);
    return inner && `${field.source.name}.${inner}`;
  }

  private fieldsOf(type: TypeModel): Map<string, OwnField> {
    return getOrCreate(this.fieldsByType, type, () => {
      const fields = new Map<string, OwnField>();
      for (const model of this.relativesOf(type).flatMap((it) => [...it.fields.values()])) {
        for (const source of model.sources) {
          if (source.subgraph !== this.subgraph || fields.has(source.name)) continue;
          fields.set(source.name, { model, source, type: this.composite(source.type) });
        }
      }
      return fields;
    });
  }

  /** An interface's fields and lookups may be recorded on its implementations alone. */
  private relativesOf(type: TypeModel): TypeModel[] {
    const names = type.kind === 'interface' ? this.types.possibleTypes(type) : [];
    return [type, ...names.map((name) => this.types.get(name))];
  }

  private composite(reference: string): TypeModel | undefined {
    const type = this.types.find(reference);
    return isComposite(type) ? type : undefined;
  }
}

function pathsOf(key: FieldSet): string[][] {
  return key.flatMap(({ name, selections }) =>
    selections ? pathsOf(selections).map((path) => [name, ...path]) : [[name]],
  );
}

import { append } from './collections.js';
import type { FieldSource, SupergraphModel, TypeModel } from './model.js';
import { namedType } from './type-reference.js';

/** Answers questions on how the model's types relate. */
export class TypeIndex {
  private readonly implementationsByInterface = new Map<string, string[]>();

  constructor(readonly model: SupergraphModel) {
    for (const type of model.types.values()) {
      if (type.kind !== 'object') continue;
      for (const name of type.interfaces) append(this.implementationsByInterface, name, type.name);
    }
  }

  get(name: string): TypeModel {
    const type = this.model.types.get(name);
    if (!type) throw new Error(`The supergraph has no type ${name}.`);
    return type;
  }

  /** The type that a reference names; undefined for a built-in scalar. */
  find(reference: string): TypeModel | undefined {
    return this.model.types.get(namedType(reference));
  }

  /** The object types that a value of this type can have, in any subgraph. */
  possibleTypes(type: TypeModel): readonly string[] {
    if (type.kind === 'object') return [type.name];
    if (type.kind === 'union') return type.members;
    return this.implementationsByInterface.get(type.name) ?? [];
  }

  /** The object types that one subgraph can return for this type. */
  possibleTypesIn(type: TypeModel, subgraph: string): readonly string[] {
    return type.sources.get(subgraph)?.possibleTypes ?? this.possibleTypes(type);
  }

  /** The object types that a field can return in one subgraph. */
  resultTypes(source: Pick<FieldSource, 'subgraph' | 'type'>): readonly string[] {
    const type = this.find(source.type);
    return type ? this.possibleTypesIn(type, source.subgraph) : [];
  }

  meets(type: TypeModel, conditions: readonly string[] | undefined): boolean {
    return (conditions ?? []).every(
      (name) =>
        name === type.name ||
        type.interfaces.includes(name) ||
        this.model.types.get(name)?.members.includes(type.name),
    );
  }

  ownName(typeName: string, subgraph: string): string {
    return this.model.types.get(typeName)?.sources.get(subgraph)?.name ?? typeName;
  }
}

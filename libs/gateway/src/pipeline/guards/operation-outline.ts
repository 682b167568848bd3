import {
  getNamedType,
  isAbstractType,
  Kind,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type SelectionSetNode,
} from 'graphql';
import type { PreparedOperation } from '../../../../planner/src/index.js';
import { groupBy, isRootType, type Supergraph } from '../../../../supergraph/src/index.js';

const INTROSPECTION = [SchemaMetaFieldDef, TypeMetaFieldDef];

/** A root field under one response key. `__typename` is none. */
export interface RootField {
  readonly key: string;
  readonly coordinate: string;
  readonly parent: GraphQLObjectType;
  readonly nodes: readonly FieldNode[];
  readonly definition: GraphQLField<unknown, unknown>;
  /** Whether it is at the top level, and only the gateway's own resolvers serve it. */
  readonly isOwn: boolean;
}

/** What guards need to know of a valid operation. A field counts even if `@skip` may drop it. */
export class OperationOutline {
  readonly rootType: GraphQLObjectType;
  readonly rootFields: RootField[] = [];
  readonly fragments = Object.create(null) as Record<string, FragmentDefinitionNode>;
  mayCallSubgraph = false;

  constructor(
    private readonly supergraph: Supergraph,
    private readonly operation: PreparedOperation,
  ) {
    const { schema, definition, document } = operation;
    for (const node of document.definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.fragments[node.name.value] = node;
    }
    this.rootType = schema.getRootType(definition.operation) as GraphQLObjectType;
    this.walk();
  }

  private walk(): void {
    const { supergraph, rootType } = this;
    const seen = new Set<string>();
    const fields = [...this.fieldsIn(this.operation.definition.selectionSet, rootType, seen)];
    const topLevel = groupBy(
      fields.map(([node]) => node),
      keyOf,
    );
    for (const nodes of topLevel.values()) this.addRootField(rootType, nodes, true);

    const topLevelCount = fields.length;
    // The iterator also meets the fields that are added meanwhile.
    for (const [index, [node, parent]] of fields.entries()) {
      const type = getNamedType(fieldOf(parent, node.name.value)?.type);
      if (index >= topLevelCount) {
        for (const root of this.rootTypesOf(parent)) this.addRootField(root, [node], false);
      }
      if (!type) continue;
      this.mayCallSubgraph ||=
        !this.areOwn(supergraph.ownersOf(parent.name, node.name.value)) ||
        !(isRootType(parent.name) || this.areOwn(supergraph.subgraphsOf(parent.name)));
      if (!node.selectionSet) continue;
      for (const field of this.fieldsIn(node.selectionSet, type, seen)) fields.push(field);
    }
  }

  private addRootField(parent: GraphQLObjectType, nodes: FieldNode[], isTopLevel: boolean): void {
    const name = nodes[0].name.value;
    const definition = fieldOf(parent, name) ?? INTROSPECTION.find((field) => field.name === name);
    if (!definition) return;
    const isOwn = isTopLevel && this.areOwn(this.supergraph.ownersOf(parent.name, name));
    const coordinate = `${parent.name}.${name}`;
    this.rootFields.push({ key: keyOf(nodes[0]), coordinate, parent, nodes, definition, isOwn });
  }

  /** A field may lead to a root type again, as a mutation's `query` does. */
  private rootTypesOf(type: GraphQLNamedType): readonly GraphQLObjectType[] {
    const { schema } = this.operation;
    if (!isAbstractType(type)) return isRootType(type.name) ? [type as GraphQLObjectType] : [];
    const roots = [schema.getQueryType(), schema.getMutationType()];
    return roots.flatMap((root) => (root && schema.isSubType(type, root) ? [root] : []));
  }

  private areOwn(subgraphs: readonly string[]): boolean {
    const isOwn = (name: string): boolean => this.supergraph.subgraphs.get(name)?.local === true;
    return subgraphs.length > 0 && subgraphs.every(isOwn);
  }

  /** The fields of one level, with their parent types. Each fragment is opened once. */
  private *fieldsIn(
    { selections }: SelectionSetNode,
    parent: GraphQLNamedType,
    seen: Set<string>,
  ): Generator<[FieldNode, GraphQLNamedType]> {
    for (const node of selections) {
      if (node.kind === Kind.FIELD) {
        yield [node, parent];
        continue;
      }
      const isSpread = node.kind === Kind.FRAGMENT_SPREAD;
      if (isSpread && seen.has(node.name.value)) continue;
      if (isSpread) seen.add(node.name.value);
      const { typeCondition, selectionSet } = isSpread ? this.fragments[node.name.value] : node;
      const type = typeCondition && this.operation.schema.getType(typeCondition.name.value);
      yield* this.fieldsIn(selectionSet, type ?? parent, seen);
    }
  }
}

function fieldOf(type: GraphQLNamedType, name: string): GraphQLField<unknown, unknown> | undefined {
  return 'getFields' in type ? (type as GraphQLObjectType).getFields()[name] : undefined;
}

function keyOf({ alias, name }: FieldNode): string {
  return (alias ?? name).value;
}

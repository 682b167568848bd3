import { Kind, type FieldNode, type FragmentDefinitionNode, type SelectionSetNode } from 'graphql';
import { append, getOrCreate, unique } from '../../../../../supergraph/src/index.js';
import type { TypeModel } from '../../../../../supergraph/src/index.js';
import type { OwnSchema } from './own-schema.js';

/** Stands for a type that the supergraph does not know. Invalidating any type drops what holds it. */
export const ANY_TYPE = '*';

export interface DocumentContext {
  readonly schema: OwnSchema;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
}

/** What a selection asks of the objects of one type. */
export interface ObjectSelection {
  readonly type: TypeModel;
  readonly names: readonly string[];
  /** Each possible part of a key, and the response keys that lead to it if it is selected. */
  readonly keyParts: readonly { path: string; steps: string[]; aliases: string[] | undefined }[];
  readonly children: readonly { alias: string; selection: Selection }[];
}

/** The selection sets at one place in a response. It is worked out as far as results reach. */
export class Selection {
  private readonly objectsByType = new Map<TypeModel, ObjectSelection>();
  private readonly objectTypes: readonly TypeModel[];
  private readonly typenameAlias: string | undefined;

  constructor(
    private readonly context: DocumentContext,
    private readonly types: readonly TypeModel[],
    private readonly sets: readonly SelectionSetNode[],
  ) {
    this.objectTypes = unique(types.flatMap((type) => context.schema.objectTypes(type)));
    this.typenameAlias = [...this.collectFields(undefined)].find(([, nodes]) =>
      nodes.every(({ name }) => name.value === '__typename'),
    )?.[0];
  }

  /** For each type that an object here may have: one, if it says which. */
  of(object: Readonly<Record<string, unknown>> | undefined): ObjectSelection[] {
    const name = this.typenameAlias === undefined ? undefined : object?.[this.typenameAlias];
    const named = typeof name === 'string' ? this.context.schema.type(name) : undefined;
    const types = named && this.objectTypes.includes(named) ? [named] : this.objectTypes;
    return types.map((type) => getOrCreate(this.objectsByType, type, () => this.select(type)));
  }

  /** By response key. With no type, every fragment applies. */
  collectFields(type: TypeModel | undefined): Map<string, FieldNode[]> {
    const fields = new Map<string, FieldNode[]>();
    for (const { node } of fieldsIn(this.context, this.sets, type)) {
      append(fields, (node.alias ?? node.name).value, node);
    }
    return fields;
  }

  /** The names of all the types that a result can hold, even if its lists are empty. */
  typeNames(): Set<string> {
    const { schema } = this.context;
    const names = new Set<string>();
    const visited = new Map<SelectionSetNode, Set<TypeModel>>();
    const visit = (type: TypeModel, set: SelectionSetNode): void => {
      const seen = getOrCreate(visited, set, () => new Set());
      if (seen.has(type)) return;
      seen.add(type);
      names.add(schema.nameOf(type));
      for (const object of schema.objectTypes(type)) {
        for (const name of schema.namesOf(object)) names.add(name);
        for (const { node } of fieldsIn(this.context, [set], object)) {
          if (!node.selectionSet) continue;
          const inner = schema.field(object, node.name.value)?.type;
          if (inner) visit(inner, node.selectionSet);
          else names.add(ANY_TYPE);
        }
      }
    };
    for (const set of this.sets) {
      if (this.types.length === 0) names.add(ANY_TYPE);
      for (const type of this.types) visit(type, set);
    }
    return names;
  }

  private select(type: TypeModel): ObjectSelection {
    const { schema } = this.context;
    const children = [...this.collectFields(type)].flatMap(([alias, nodes]) => {
      const selection = this.below(type, nodes);
      return selection ? [{ alias, selection }] : [];
    });
    const keyParts = schema.keyPathsOf(type).map((path) => {
      const steps = path.split('.');
      return { path, steps, aliases: this.aliasesOf(type, steps) };
    });
    return { type, names: schema.namesOf(type), keyParts, children };
  }

  private below(type: TypeModel, nodes: readonly FieldNode[]): Selection | undefined {
    const inner = this.context.schema.field(type, nodes[0].name.value)?.type;
    const sets = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    return inner && new Selection(this.context, [inner], sets);
  }

  private aliasesOf(type: TypeModel, [name, ...rest]: readonly string[]): string[] | undefined {
    for (const [alias, nodes] of this.collectFields(type)) {
      if (nodes[0].name.value !== name || nodes[0].arguments?.length) continue;
      if (rest.length === 0) return [alias];
      const below = this.below(type, nodes);
      const inner = below?.aliasesOf(below.types[0], rest);
      if (inner) return [alias, ...inner];
    }
    return undefined;
  }
}

/** The fields that apply to a type, each with the innermost type condition around it. */
export function* fieldsIn(
  context: DocumentContext,
  sets: readonly SelectionSetNode[],
  type: TypeModel | undefined,
  condition?: string,
  spread = new Set<string>(),
): Generator<{ node: FieldNode; condition: string | undefined }> {
  for (const node of sets.flatMap(({ selections }) => selections)) {
    if (node.kind === Kind.FIELD) {
      yield { node, condition };
      continue;
    }
    if (node.kind === Kind.FRAGMENT_SPREAD) {
      if (spread.has(node.name.value)) continue;
      spread.add(node.name.value);
    }
    const fragment =
      node.kind === Kind.FRAGMENT_SPREAD ? context.fragments.get(node.name.value) : node;
    const own = fragment?.typeCondition?.name.value;
    if (!fragment || (type && own && !context.schema.meets(type, own))) continue;
    yield* fieldsIn(context, [fragment.selectionSet], type, own ?? condition, spread);
  }
}

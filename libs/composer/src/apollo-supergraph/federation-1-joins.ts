import {
  append,
  getOrCreate,
  namedType,
  parseFieldSet,
  type FieldSet,
} from '../../../supergraph/src/index.js';
import {
  allApplied,
  applied,
  type Definitions,
  type SourceDirective,
  type SourceElement,
  type SourceField,
  type SourceType,
} from '../source/source-schema.js';

export type Join = Readonly<Record<string, unknown>>;

/**
 * Federation 1's format names only an entity's owner and the fields that others add. This works out
 * what later formats spell out: a value type is in every subgraph that leads to it.
 */
export function inferJoins(
  definitions: Definitions,
  publicDirectives: readonly SourceDirective[],
): (element: SourceElement, directive: string) => readonly Join[] {
  const { types } = definitions;
  const graphs = types.get('join__Graph')!.values.map(({ name }) => new Graph(name, types));
  for (const graph of graphs) {
    for (const type of types.values()) if (graph.declares(type)) graph.addType(type);
    for (const { args } of publicDirectives) for (const { type } of args) graph.addNamed(type);
  }
  for (const type of types.values()) {
    const isUnused = graphs.every((graph) => !graph.types.has(type));
    if (isUnused && !/^(join|core)__/.test(type.name)) graphs[0].addType(type);
  }

  const joins = new Map<SourceElement, Map<string, Join[]>>();
  const add = (element: SourceElement, directive: string, join: Join): void =>
    append(
      getOrCreate(joins, element, () => new Map<string, Join[]>()),
      directive,
      join,
    );
  for (const graph of graphs) {
    for (const type of graph.types) {
      const keys = graph.own(type, 'join__type');
      for (const join of keys.length > 0 ? keys : [{ graph: graph.name }])
        add(type, 'join__type', join);
      for (const name of type.interfaces.filter((one) => graph.types.has(types.get(one)!)))
        add(type, 'join__implements', { graph: graph.name, interface: name });
      // Without any join, a field would count as being in every subgraph.
      for (const field of type.fields.values()) add(field, 'join__field', {});
    }
    for (const [field, join] of graph.fields)
      add(field, 'join__field', { ...join, graph: graph.name });
  }
  return (element, directive) => joins.get(element)?.get(directive) ?? [];
}

/** What one subgraph has. */
class Graph {
  readonly types = new Set<SourceType>();
  readonly fields = new Map<SourceField, Join>();

  constructor(
    readonly name: string,
    private readonly all: ReadonlyMap<string, SourceType>,
  ) {}

  own(element: SourceElement, directive: string): Join[] {
    return allApplied(element, directive)
      .map(({ args }) => args)
      .filter(({ graph }) => graph === this.name);
  }

  declares(type: SourceType): boolean {
    const hasField = (field: SourceField): boolean => this.own(field, 'join__field').length > 0;
    return this.own(type, 'join__type').length > 0 || [...type.fields.values()].some(hasField);
  }

  addNamed(reference: string): void {
    const type = this.all.get(namedType(reference));
    if (type && this.canHave(type)) this.addType(type);
  }

  addType(type: SourceType): void {
    if (this.types.has(type)) return;
    this.types.add(type);
    for (const member of type.members) this.addNamed(member);
    for (const other of type.kind === 'interface' ? this.all.values() : [])
      if (other.interfaces.includes(type.name)) this.addNamed(other.name);
    for (const field of type.fields.values()) {
      const join = this.joinOf(type, field);
      if (!join) continue;
      this.addField(field, join);
      this.addFieldSet(type, join.requires, { external: true });
      this.addFieldSet(this.all.get(namedType(field.type)), join.provides, { external: true });
    }
    for (const { key } of this.own(type, 'join__type')) this.addFieldSet(type, key, {});
  }

  private canHave(type: SourceType): boolean {
    return !applied(type, 'join__type') || this.declares(type);
  }

  private joinOf(type: SourceType, field: SourceField): Join | undefined {
    if (allApplied(field, 'join__field').some(({ args }) => args.graph != null))
      return this.own(field, 'join__field').at(0);
    if (applied(type, 'join__owner') && type.kind === 'object')
      return this.own(type, 'join__owner').length > 0 ? {} : undefined;
    const result = this.all.get(namedType(field.type));
    return !result || this.canHave(result) ? {} : undefined;
  }

  private addField(field: SourceField, join: Join): void {
    const known = this.fields.get(field);
    if (known && !known.external) return;
    this.fields.set(field, join);
    for (const { type: reference } of [field, ...field.args]) {
      const type = this.all.get(namedType(reference));
      if (type) this.addType(type);
    }
  }

  private addFieldSet(type: SourceType | undefined, text: unknown, join: Join): void {
    const visit = (parent: SourceType | undefined, set: FieldSet): void => {
      for (const { name, on, selections = [] } of set) {
        const owner = on ? this.all.get(on.at(-1)!) : parent;
        const field = owner?.fields.get(name);
        if (!field) continue;
        this.addType(owner!);
        this.addField(field, this.joinOf(owner!, field) ?? join);
        visit(this.all.get(namedType(field.type)), selections);
      }
    };
    if (typeof text === 'string') visit(type, parseFieldSet(text));
  }
}

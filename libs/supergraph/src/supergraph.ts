import { printSchema, type GraphQLSchema } from 'graphql';
import { getOrCreate, unique } from './collections.js';
import { filteredBy, type Contracts } from './contracts.js';
import { VisibleElements, type Filter } from './visible-elements.js';
import { printFieldSet } from './field-set.js';
import type { Element, SubgraphInfo, SupergraphModel } from './model.js';
import { buildPublicSchema } from './public-schema.js';
import { Redactor } from './redactor.js';
import { QueryGraph } from './query-graph.js';
import type { TypeIndex } from './type-index.js';
import { finish, type Work } from './work.js';

/** A composed graph: the model, the schemas that clients see, and the routes between subgraphs. */
export class Supergraph {
  readonly model: SupergraphModel;
  readonly subgraphs: ReadonlyMap<string, SubgraphInfo>;
  readonly queryGraph: QueryGraph;
  /** Every profile that a `@visibility` or a contract names. */
  readonly profiles: readonly string[];
  readonly usesVisibility: boolean;
  private readonly schemasByProfile = new Map<string | undefined, GraphQLSchema>();
  private hasCostDirectives: boolean | undefined;
  private readonly redactors = new WeakMap<GraphQLSchema, Redactor>();

  private constructor(
    readonly types: TypeIndex,
    /** The public schema with no profile applied. */
    readonly schema: GraphQLSchema,
    private readonly profileLists: readonly (readonly string[])[],
    private readonly contracts: Contracts,
    /** Applies to every schema, on top of what composition hides. */
    readonly filter?: Filter,
  ) {
    this.model = types.model;
    this.subgraphs = types.model.subgraphs;
    this.queryGraph = new QueryGraph(types);
    this.profiles = unique([...profileLists.flat(), ...Object.keys(contracts)]).sort();
    this.usesVisibility = profileLists.length + this.profiles.length > 0;
  }

  static *build(
    types: TypeIndex,
    contracts: Contracts = {},
    visible?: VisibleElements,
  ): Work<Supergraph> {
    visible ??= yield* VisibleElements.of(types, () => true, true);
    const schema = yield* buildPublicSchema(types.model, visible);
    return new Supergraph(types, schema, yield* visibilityProfiles(types.model), contracts);
  }

  /** Whether any element has a `@cost` or a `@listSize`. */
  get usesCost(): boolean {
    const hasCost = ({ cost }: Element): boolean => cost !== undefined;
    return (this.hasCostDirectives ??= [...this.model.types.values()].some(
      (type) =>
        hasCost(type) ||
        [...type.fields.values()].some(
          (field) => field.listSize !== undefined || [field, ...field.args].some(hasCost),
        ),
    ));
  }

  /** The same graph, whose schemas all lack the elements that `filter` refuses. */
  *filtered(filter: Filter): Work<Supergraph> {
    const visible = yield* VisibleElements.of(this.types, filter, true);
    const schema = yield* buildPublicSchema(this.model, visible);
    return new Supergraph(this.types, schema, this.profileLists, this.contracts, filter);
  }

  /** The schema of a profile. With none, or an unknown one, it shows the elements without `@visibility`. */
  schemaFor(profile?: string): GraphQLSchema {
    if (!this.usesVisibility) return this.schema;
    const known = profile !== undefined && this.profiles.includes(profile) ? profile : undefined;
    return getOrCreate(this.schemasByProfile, known, () =>
      this.restrictedSchema(known, () => true),
    );
  }

  /** The schema of a profile, without the elements that `filter` refuses. */
  restrictedSchema(profile: string | undefined, filter: Filter): GraphQLSchema {
    const isContract = profile !== undefined && Object.hasOwn(this.contracts, profile);
    const filtered = isContract ? filteredBy(this.contracts[profile], this.model) : undefined;
    const shows = (element: Element): boolean =>
      !filtered?.has(element) &&
      (!element.profiles || (profile !== undefined && element.profiles.includes(profile))) &&
      (this.filter?.(element) ?? true) &&
      filter(element);
    const visible = finish(VisibleElements.of(this.types, shows, false));
    return finish(buildPublicSchema(this.model, visible));
  }

  /** For the callers who see this schema. */
  redactorFor(schema: GraphQLSchema): Redactor {
    return getOrCreate(this.redactors, schema, () => new Redactor(this.model, schema));
  }

  ownersOf(typeName: string, fieldName: string): string[] {
    const field = this.model.types.get(typeName)?.fields.get(fieldName);
    if (field?.delegation) return [field.delegation.subgraph];
    const serving = field?.sources.filter(({ external, standby }) => !external && !standby) ?? [];
    return unique(serving.map((source) => source.subgraph));
  }

  subgraphsOf(typeName: string): string[] {
    return [...(this.model.types.get(typeName)?.sources.keys() ?? [])];
  }

  lookupsOf(typeName: string): { subgraph: string; keyText: string }[] {
    const lookups = this.model.types.get(typeName)?.lookups ?? [];
    return lookups.map(({ subgraph, key }) => ({ subgraph, keyText: printFieldSet(key) }));
  }
}

export function printPublicSchema(schema: GraphQLSchema): string {
  return `${printSchema(schema)}\n`;
}

function* visibilityProfiles(model: SupergraphModel): Work<(readonly string[])[]> {
  const profileLists: (readonly string[])[] = [];
  const note = ({ profiles }: Element): void => void (profiles && profileLists.push(profiles));
  for (const type of model.types.values()) {
    note(type);
    type.values.forEach(note);
    for (const field of type.fields.values()) {
      note(field);
      field.args.forEach(note);
    }
    yield;
  }
  return profileLists;
}

import {
  printLocation,
  getOrCreate,
  isComposite,
  isRootType,
  locationIdOf,
  printFieldSet,
  ROOT_TYPES,
  QueryGraph,
  unique,
  type VisibleElements,
  type FieldModel,
  type ObjectLocation,
  type FieldRoute,
  type ReachableSubgraphs,
  type TypeIndex,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import { fieldsOf } from '../templates/template-fields.js';
import { checkContexts, findContextUses, type ContextUse } from './check-contexts.js';
import { reportUnreachable, type UnreachableField } from './explain-unreachable.js';

/** An object of one type, the subgraphs that can have it, and an example of how a client gets there. */
interface State {
  readonly type: TypeModel;
  readonly start: readonly ObjectLocation[];
  readonly path: string;
}

/** Their fields can be asked of any subgraph, wherever the type appears. */
const ENTERED_ANYWHERE: readonly string[] = [ROOT_TYPES.query, ROOT_TYPES.mutation];

/** Proves that every public field can be fetched wherever its type appears. */
export function* checkReachability(
  context: CompositionContext,
  types: TypeIndex,
  visible: VisibleElements,
): Work {
  const roots = Object.values(ROOT_TYPES).flatMap((name) => types.find(name) ?? []);
  const uses = findContextUses(context, types, visible);
  yield* checkContexts(context, uses, { types, visible });
  const search = new Search(new QueryGraph(types), visible, uses);
  yield* search.run(roots.map((type) => ({ type, start: [], path: type.name })));
  for (const unreachable of search.unreachableFields.values())
    reportUnreachable(context, unreachable);
}

class Search {
  readonly unreachableFields = new Map<FieldModel, UnreachableField>();
  private readonly statesById = new Map<string, State>();
  private readonly equivalentsByType = new Map<TypeModel, EquivalentLocations | null>();

  constructor(
    private readonly queryGraph: QueryGraph,
    private readonly visible: VisibleElements,
    private readonly contextUses: readonly ContextUse[] = [],
  ) {}

  *run(states: readonly State[]): Work {
    for (const state of states) this.add(state);
    // A Map's iterator also meets the states that are added meanwhile.
    for (const state of this.statesById.values()) {
      const reachable = this.queryGraph.reachable(state.type, state.start);
      for (const use of this.contextUses) this.checkContextInputs(use, state, reachable);
      let checked = 0;
      for (const field of state.type.fields.values()) {
        if (!this.visible.shows(field)) continue;
        const routes = field.delegation
          ? reachable.delegated(field)
          : reachable.routes(field, 'value');
        if (!coversLabels(routes)) this.fail(state, field, reachable);
        else if (isComposite(this.queryGraph.types.find(field.type)))
          yield* this.follow(state, field, routes);
        if (++checked % 64 === 0) yield;
      }
      yield;
    }
  }

  private checkContextInputs(use: ContextUse, state: State, reachable: ReachableSubgraphs): void {
    const read = use.reads.find(({ on }) => this.queryGraph.types.meets(state.type, on));
    const inputs = read ? fieldsOf(read.value) : [];
    if (reachable.cost(inputs, 'value') === Infinity)
      this.unreachableFields.set(use.field, { ...state, ...use, reachable, inputs });
  }

  private *follow(state: State, field: FieldModel, routes: readonly FieldRoute[]): Work {
    const path = `${state.path}.${field.name}`;
    const hasEffects = isRootType(state.type.name) && state.type.name !== ROOT_TYPES.query;
    if (!routes.some((route) => this.tellsTypes(route))) {
      this.unreachableFields.set(field, { ...state, field, reachable: undefined });
    }
    let choices = [routes];
    if (routes.some(({ source }) => source.label)) {
      choices = [true, false].map((on) => routes.filter(({ source }) => source.label?.on !== !on));
    } else if (
      hasEffects &&
      routes.length > 1 &&
      !this.queryGraph.types.find(field.type)?.namespace
    ) {
      choices = [[yield* this.bestSingle(routes, path)]];
    }
    for (const choice of choices) for (const next of this.statesAfter(choice, path)) this.add(next);
  }

  /** An `@interfaceObject` needs a way to a subgraph that knows the types of its objects. */
  private tellsTypes(route: FieldRoute): boolean {
    const { types } = this.queryGraph;
    const type = types.find(route.source.type)!;
    if (
      !type.sources.get(route.source.subgraph)?.interfaceObject ||
      types.possibleTypes(type).length === 0
    )
      return true;
    const { lookups } = this.queryGraph.reachable(type, [this.queryGraph.resultLocation(route)]);
    return [...lookups.values()].some(({ lookup }) => !lookup.via);
  }

  /** A mutation runs in one subgraph only, so one of them must lead to everything. */
  private *bestSingle(routes: readonly FieldRoute[], path: string): Work<FieldRoute> {
    for (const route of routes) {
      const search = new Search(this.queryGraph, this.visible);
      yield* search.run(this.statesAfter([route], path));
      if (search.unreachableFields.size === 0) return route;
    }
    return routes[0];
  }

  private statesAfter(routes: readonly FieldRoute[], path: string): State[] {
    return [...this.queryGraph.resultLocationsByType(routes)]
      .map(([name, start]) => ({ type: this.queryGraph.types.get(name), start, path }))
      .filter(({ type }) => this.visible.showsType(type) && !ENTERED_ANYWHERE.includes(type.name));
  }

  private add(state: State): void {
    const { type, start } = state;
    const equivalent = getOrCreate(this.equivalentsByType, type, () => equivalentLocationsOf(type));
    const isEquivalent = ({ locationId, provided }: ObjectLocation): boolean =>
      !provided && equivalent !== null && equivalent.has(locationId);
    const ids = unique(
      start.map((location) => (isEquivalent(location) ? '*' : printLocation(location))),
    );
    const id = `${type.name}|${ids.sort().join('|')}`;
    if (!this.statesById.has(id)) this.statesById.set(id, state);
  }

  private fail(
    { type, start, path }: State,
    field: FieldModel,
    reachable: ReachableSubgraphs,
  ): void {
    if (!this.unreachableFields.has(field))
      this.unreachableFields.set(field, { type, field, start, path, reachable });
  }
}

function coversLabels(routes: readonly FieldRoute[]): boolean {
  if (routes.length === 0 || !routes[0].source.label) return routes.length > 0;
  const servesWhen = (on: boolean): boolean =>
    routes.some(({ source }) => source.label?.on !== !on);
  return servesWhen(true) && servesWhen(false);
}

/**
 * The subgraphs that are as good as each other: they serve one flat key, and either have a lookup by it
 * or nothing more to give. Treating them as one keeps the proof linear when many subgraphs share a type.
 */
type EquivalentLocations = ReadonlySet<string>;

function equivalentLocationsOf(type: TypeModel): EquivalentLocations | null {
  const key = type.lookups[0]?.key;
  if (type.sources.size < 3 || !key?.length || key.some(({ selections }) => selections))
    return null;
  const keyText = printFieldSet(key);
  const enterable = new Set(
    type.lookups.filter((lookup) => printFieldSet(lookup.key) === keyText).map(locationIdOf),
  );
  const keyFieldsByLocation = new Map<string, number>();
  const givesMore = new Set<string>();
  for (const { name, sources } of type.fields.values()) {
    for (const source of sources.filter(({ external, requires }) => !external && !requires)) {
      const locationId = locationIdOf(source);
      if (!key.some((selection) => selection.name === name)) givesMore.add(locationId);
      else keyFieldsByLocation.set(locationId, (keyFieldsByLocation.get(locationId) ?? 0) + 1);
    }
  }
  const alike = [...keyFieldsByLocation].filter(
    ([locationId, count]) =>
      count === key.length && (enterable.has(locationId) || !givesMore.has(locationId)),
  );
  return new Set(alike.map(([locationId]) => locationId));
}

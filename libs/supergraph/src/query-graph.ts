import { getOrCreate, unique } from './collections.js';
import { printFieldSet, type FieldSelection, type FieldSet } from './field-set.js';
import {
  isRootType,
  locationIdOf,
  ROOT_TYPES,
  type FieldModel,
  type FieldSource,
  type Lookup,
  type TypeModel,
} from './model.js';
import type { TypeIndex } from './type-index.js';

/** A subgraph that has an object, and the fields that `@provides` lets it resolve there beyond its own. */
export interface ObjectLocation {
  readonly locationId: string;
  readonly provided?: FieldSet;
}

/** A way to get a field of an object: from which subgraph, and after how many calls. */
export interface FieldRoute {
  readonly source: FieldSource;
  readonly locationId: string;
  /** How many calls in a row it takes; 0 in a subgraph that has the object already. */
  readonly depth: number;
  /** Set when it is served only because a parent field provides it. */
  readonly provided?: FieldSet;
}

/** A way to get an object into a subgraph. */
export interface LookupRoute {
  readonly lookup: Lookup;
  readonly depth: number;
}

/** A subgraph may give a field for a key even where another gives its value, as after `@override`. */
export type Purpose = 'key' | 'value';

/** Clients choose the paths, and with them the starting points, so what is kept has a bound. */
const MAX_REMEMBERED = 50_000;

/** Finds which subgraphs can be reached for an object, for both composing and planning. */
export class QueryGraph {
  private readonly reachableByTypeAndStart = new Map<string, ReachableSubgraphs>();
  private exploring = 0;

  constructor(readonly types: TypeIndex) {}

  reachable(type: TypeModel, start: readonly ObjectLocation[]): ReachableSubgraphs {
    let id = type.name;
    for (const location of start) id += `|${printLocation(location)}`;
    let reachable = this.reachableByTypeAndStart.get(id);
    if (!reachable) {
      if (this.exploring === 0 && this.reachableByTypeAndStart.size >= MAX_REMEMBERED) {
        this.reachableByTypeAndStart.clear();
      }
      // Stored before it is explored, so that keys which refer to each other end the search.
      this.reachableByTypeAndStart.set(id, (reachable = new ReachableSubgraphs(this, type, start)));
      this.exploring++;
      reachable.explore();
      this.exploring--;
    }
    return reachable;
  }

  /** Where the objects that a field returns are, if it is fetched by this route. */
  resultLocation({ source, provided }: Pick<FieldRoute, 'source' | 'provided'>): ObjectLocation {
    const type = this.types.find(source.type);
    const via = type?.sources.get(source.subgraph)?.interfaceObject ? type.name : undefined;
    const all = provided?.length ? [...provided, ...(source.provides ?? [])] : source.provides;
    return { locationId: locationIdOf({ subgraph: source.subgraph, via }), provided: all };
  }

  /** The same for several routes, by each object type that they can return. */
  resultLocationsByType(
    routes: readonly Pick<FieldRoute, 'source' | 'provided'>[],
  ): Map<string, ObjectLocation[]> {
    const locations = new Map<string, ObjectLocation[]>();
    for (const route of routes) {
      const location = this.resultLocation(route);
      for (const name of this.types.resultTypes(route.source)) {
        getOrCreate(locations, name, () => []).push(location);
      }
    }
    return locations;
  }
}

export function printLocation({ locationId, provided }: ObjectLocation): string {
  return provided ? `${locationId}{${printFieldSet(provided)}}` : locationId;
}

/** What can be fetched for an object of one type, starting from the subgraphs that have it. */
export class ReachableSubgraphs {
  /** The shortest lookup into each location. One that has the object already may have one too. */
  readonly lookups = new Map<string, LookupRoute>();
  private readonly depthByLocation = new Map<string, number>();
  private readonly resolving = new Set<FieldModel>();

  constructor(
    private readonly queryGraph: QueryGraph,
    private readonly type: TypeModel,
    private readonly start: readonly ObjectLocation[],
  ) {
    for (const { locationId } of start) this.depthByLocation.set(locationId, 0);
  }

  /** Each round adds the lookups whose keys the earlier rounds can supply. */
  explore(): void {
    for (let pending = this.type.lookups; pending.length > 0;) {
      const depthByKey = new Map<string, number>();
      const found = pending.map((lookup) => ({
        lookup,
        depth:
          1 +
          getOrCreate(depthByKey, printFieldSet(lookup.key), () => this.cost(lookup.key, 'key')),
      }));
      for (const entry of found) if (entry.depth < Infinity) this.enter(entry);
      const rest = pending.filter((lookup) => !this.lookups.has(locationIdOf(lookup)));
      if (rest.length === pending.length) return;
      pending = rest;
    }
  }

  private enter(entry: LookupRoute): void {
    const locationId = locationIdOf(entry.lookup);
    if (entry.depth >= (this.lookups.get(locationId)?.depth ?? Infinity)) return;
    this.lookups.set(locationId, entry);
    if (entry.lookup.key.length > 0 && this.depthByLocation.get(locationId) !== 0) {
      this.depthByLocation.set(locationId, entry.depth);
    }
  }

  routes(field: FieldModel, purpose: Purpose): FieldRoute[] {
    const routes: FieldRoute[] = [];
    for (const source of field.sources) {
      const locationId = locationIdOf(source);
      const provided = this.provided(locationId, field.name);
      if (provided) {
        routes.push({ source, locationId, depth: 0, provided });
      } else if (!source.external && (purpose === 'key' ? !source.requires : !source.standby)) {
        const depth = source.requires
          ? this.depthWithInputs(field, source.requires, locationId)
          : (this.depthByLocation.get(locationId) ?? (this.isEnteredAtRoot ? 1 : Infinity));
        if (depth < Infinity) routes.push({ source, locationId, depth });
      }
    }
    return routes;
  }

  /** Any subgraph can be asked for a root type. A subscription can only be the operation itself. */
  private get isEnteredAtRoot(): boolean {
    const { name } = this.type;
    return isRootType(name) && (name !== ROOT_TYPES.subscription || this.start.length === 0);
  }

  /** How many calls in a row it takes to fetch all of a field set; Infinity if none will do. */
  cost(set: FieldSet, purpose: Purpose): number {
    let deepest = 0;
    for (const selection of set) {
      if (selection.name === '__typename') continue;
      if (!this.queryGraph.types.meets(this.type, selection.on)) continue;
      deepest = Math.max(deepest, this.selectionCost(selection, purpose));
    }
    return deepest;
  }

  /** How many calls in a row it takes to fetch the inputs of a field. A cycle costs Infinity. */
  inputCost(field: FieldModel, inputs: FieldSet): number {
    if (this.resolving.has(field)) return Infinity;
    this.resolving.add(field);
    const cost = this.cost(inputs, 'value');
    this.resolving.delete(field);
    return cost;
  }

  private selectionCost({ name, selections }: FieldSelection, purpose: Purpose): number {
    const field = this.type.fields.get(name);
    if (!field) return Infinity;
    const { delegation } = field;
    if (delegation && purpose === 'key') return Infinity;
    const routes = delegation ? this.delegated(field) : this.routes(field, purpose);
    const depth = Math.min(...routes.map((route) => route.depth));
    if (!selections || depth === Infinity) return depth;
    const below = [...this.queryGraph.resultLocationsByType(routes)].map(([typeName, locations]) =>
      this.queryGraph
        .reachable(this.queryGraph.types.get(typeName), locations)
        .cost(selections, purpose),
    );
    return depth + Math.max(0, ...below);
  }

  /** The route of a delegated field, if its inputs can be fetched. */
  delegated(field: FieldModel): FieldRoute[] {
    if (!field.delegation) return [];
    const { subgraph, resultType, requires } = field.delegation;
    const depth = 1 + this.inputCost(field, requires);
    const source = { subgraph, name: field.name, type: resultType };
    return depth < Infinity ? [{ source, locationId: subgraph, depth }] : [];
  }

  private depthWithInputs(field: FieldModel, inputs: FieldSet, locationId: string): number {
    const entry = this.lookups.get(locationId);
    return entry ? Math.max(entry.depth, 1 + this.inputCost(field, inputs)) : Infinity;
  }

  private provided(locationId: string, fieldName: string): FieldSet | undefined {
    let found: FieldSelection[] | undefined;
    for (const location of this.start) {
      if (!location.provided || location.locationId !== locationId) continue;
      for (const { name, on, selections = [] } of location.provided) {
        if (name === fieldName && this.queryGraph.types.meets(this.type, on)) {
          found = unique([...(found ?? []), ...selections]);
        }
      }
    }
    return found;
  }
}

import { getOrCreate, unique } from './collections.js';
import { printFieldSet, type FieldSelection, type FieldSet } from './field-set.js';
import {
  isRootType,
  placeOf,
  type FieldModel,
  type FieldSource,
  type Lookup,
  type TypeModel,
} from './model.js';
import type { TypeIndex } from './type-index.js';

/** A place that holds an object, and the fields it serves there beyond its usual ones. */
export interface Foothold {
  readonly place: string;
  readonly provided?: FieldSet;
}

/** A way to get a field. */
export interface Offer {
  readonly source: FieldSource;
  readonly place: string;
  /** How many calls in a row it takes; 0 where the object is already held. */
  readonly depth: number;
  /** Set when it is served only because a parent field provides it. */
  readonly provided?: FieldSet;
}

export interface Entry {
  readonly lookup: Lookup;
  readonly depth: number;
}

export type Purpose = 'key' | 'value';

/** Clients choose the paths, and with them the starting points, so what is kept has a bound. */
const MAX_REMEMBERED = 50_000;

/** Finds which subgraphs can be reached for an object, for both composing and planning. */
export class Routes {
  private readonly reachByTypeAndStart = new Map<string, Reach>();
  private exploring = 0;

  constructor(readonly types: TypeIndex) {}

  reach(type: TypeModel, start: readonly Foothold[]): Reach {
    let id = type.name;
    for (const foothold of start) id += `|${footholdId(foothold)}`;
    let reach = this.reachByTypeAndStart.get(id);
    if (!reach) {
      if (this.exploring === 0 && this.reachByTypeAndStart.size >= MAX_REMEMBERED) {
        this.reachByTypeAndStart.clear();
      }
      // Stored before it is explored, so that keys which refer to each other end the search.
      this.reachByTypeAndStart.set(id, (reach = new Reach(this, type, start)));
      this.exploring++;
      reach.explore();
      this.exploring--;
    }
    return reach;
  }

  /** Where the objects that a field returns are held, once an offer is taken. */
  landing({ source, provided }: Pick<Offer, 'source' | 'provided'>): Foothold {
    const type = this.types.find(source.type);
    const via = type?.sources.get(source.subgraph)?.interfaceObject ? type.name : undefined;
    const all = provided?.length ? [...provided, ...(source.provides ?? [])] : source.provides;
    return { place: placeOf({ subgraph: source.subgraph, via }), provided: all };
  }

  /** The landings of these offers for each object type that they can return. */
  landingsByType(offers: readonly Pick<Offer, 'source' | 'provided'>[]): Map<string, Foothold[]> {
    const landings = new Map<string, Foothold[]>();
    for (const offer of offers) {
      const landing = this.landing(offer);
      for (const name of this.types.resultTypes(offer.source)) {
        getOrCreate(landings, name, () => []).push(landing);
      }
    }
    return landings;
  }
}

export function footholdId({ place, provided }: Foothold): string {
  return provided ? `${place}{${printFieldSet(provided)}}` : place;
}

/** What can be fetched for an object of one type, starting from some footholds. */
export class Reach {
  /** The best lookup into each place; places that hold the object already may have one too. */
  readonly entries = new Map<string, Entry>();
  private readonly depthByPlace = new Map<string, number>();
  private readonly resolving = new Set<FieldModel>();

  constructor(
    private readonly routes: Routes,
    private readonly type: TypeModel,
    private readonly start: readonly Foothold[],
  ) {
    for (const { place } of start) this.depthByPlace.set(place, 0);
  }

  /** Each round enters the places whose keys the earlier rounds can supply. */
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
      const rest = pending.filter((lookup) => !this.entries.has(placeOf(lookup)));
      if (rest.length === pending.length) return;
      pending = rest;
    }
  }

  private enter(entry: Entry): void {
    const place = placeOf(entry.lookup);
    if (entry.depth >= (this.entries.get(place)?.depth ?? Infinity)) return;
    this.entries.set(place, entry);
    if (entry.lookup.key.length > 0 && this.depthByPlace.get(place) !== 0) {
      this.depthByPlace.set(place, entry.depth);
    }
  }

  offers(field: FieldModel, purpose: Purpose): Offer[] {
    const offers: Offer[] = [];
    for (const source of field.sources) {
      const place = placeOf(source);
      const provided = this.provided(place, field.name);
      if (provided) {
        offers.push({ source, place, depth: 0, provided });
      } else if (!source.external && (purpose === 'key' ? !source.requires : !source.standby)) {
        const depth = source.requires
          ? this.depthWithInputs(field, source.requires, place)
          : (this.depthByPlace.get(place) ?? (isRootType(this.type.name) ? 1 : Infinity));
        if (depth < Infinity) offers.push({ source, place, depth });
      }
    }
    return offers;
  }

  /** How many calls in a row it takes to fetch all of a field set; Infinity if none will do. */
  cost(set: FieldSet, purpose: Purpose): number {
    let deepest = 0;
    for (const selection of set) {
      if (selection.name === '__typename') continue;
      if (!this.routes.types.meets(this.type, selection.on)) continue;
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
    const offers = delegation ? this.delegated(field) : this.offers(field, purpose);
    const depth = Math.min(...offers.map((offer) => offer.depth));
    if (!selections || depth === Infinity) return depth;
    const below = [...this.routes.landingsByType(offers)].map(([typeName, landings]) =>
      this.routes.reach(this.routes.types.get(typeName), landings).cost(selections, purpose),
    );
    return depth + Math.max(0, ...below);
  }

  /** A delegated field as an offer, if its inputs can be fetched. */
  delegated(field: FieldModel): Offer[] {
    if (!field.delegation) return [];
    const { subgraph, resultType, requires } = field.delegation;
    const depth = 1 + this.inputCost(field, requires);
    const source = { subgraph, name: field.name, type: resultType };
    return depth < Infinity ? [{ source, place: subgraph, depth }] : [];
  }

  private depthWithInputs(field: FieldModel, inputs: FieldSet, place: string): number {
    const entry = this.entries.get(place);
    return entry ? Math.max(entry.depth, 1 + this.inputCost(field, inputs)) : Infinity;
  }

  private provided(place: string, fieldName: string): FieldSet | undefined {
    let found: FieldSelection[] | undefined;
    for (const foothold of this.start) {
      if (!foothold.provided || foothold.place !== place) continue;
      for (const { name, on, selections = [] } of foothold.provided) {
        if (name === fieldName && this.routes.types.meets(this.type, on)) {
          found = unique([...(found ?? []), ...selections]);
        }
      }
    }
    return found;
  }
}

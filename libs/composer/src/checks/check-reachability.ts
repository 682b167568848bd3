import {
  footholdId,
  getOrCreate,
  isComposite,
  isRootType,
  placeOf,
  printFieldSet,
  ROOT_TYPES,
  Routes,
  unique,
  type Exposure,
  type FieldModel,
  type Foothold,
  type Offer,
  type Reach,
  type TypeIndex,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import { reportUnreachable, type Unreachable } from './explain-unreachable.js';

/** An object of one type, the places that can hold it, and an example of how a client gets there. */
interface State {
  readonly type: TypeModel;
  readonly start: readonly Foothold[];
  readonly path: string;
}

/** Proves that every public field can be fetched from every place where its type appears. */
export function* checkReachability(
  context: CompositionContext,
  types: TypeIndex,
  exposure: Exposure,
): Work {
  const roots = Object.values(ROOT_TYPES).flatMap((name) => types.find(name) ?? []);
  const search = new Search(new Routes(types), exposure);
  yield* search.run(roots.map((type) => ({ type, start: [], path: type.name })));
  for (const problem of search.problems.values()) reportUnreachable(context, problem);
}

class Search {
  readonly problems = new Map<FieldModel, Unreachable>();
  private readonly statesById = new Map<string, State>();
  private readonly hubsByType = new Map<TypeModel, Hub | null>();

  constructor(
    private readonly routes: Routes,
    private readonly exposure: Exposure,
  ) {}

  *run(states: readonly State[]): Work {
    for (const state of states) this.add(state);
    // A Map's iterator also meets the states that are added meanwhile.
    for (const state of this.statesById.values()) {
      const reach = this.routes.reach(state.type, state.start);
      let checked = 0;
      for (const field of state.type.fields.values()) {
        if (!this.exposure.shows(field)) continue;
        const offers = field.delegation ? reach.delegated(field) : reach.offers(field, 'value');
        if (!coversLabels(offers)) this.fail(state, field, reach);
        else if (isComposite(this.routes.types.find(field.type)))
          yield* this.follow(state, field, offers);
        if (++checked % 64 === 0) yield;
      }
      yield;
    }
  }

  private *follow(state: State, field: FieldModel, offers: readonly Offer[]): Work {
    const path = `${state.path}.${field.name}`;
    const hasEffects = isRootType(state.type.name) && state.type.name !== ROOT_TYPES.query;
    if (!offers.some((offer) => this.tellsTypes(offer))) {
      this.problems.set(field, { ...state, field, reach: undefined });
    }
    let choices = [offers];
    if (offers.some(({ source }) => source.label)) {
      choices = [true, false].map((on) => offers.filter(({ source }) => source.label?.on !== !on));
    } else if (hasEffects && offers.length > 1 && !this.routes.types.find(field.type)?.namespace) {
      choices = [[yield* this.bestSingle(offers, path)]];
    }
    for (const choice of choices) for (const next of this.statesAfter(choice, path)) this.add(next);
  }

  /** An `@interfaceObject` needs a way to a subgraph that knows the types of its objects. */
  private tellsTypes(offer: Offer): boolean {
    const { types } = this.routes;
    const type = types.find(offer.source.type)!;
    if (
      !type.sources.get(offer.source.subgraph)?.interfaceObject ||
      types.possibleTypes(type).length === 0
    )
      return true;
    const { entries } = this.routes.reach(type, [this.routes.landing(offer)]);
    return [...entries.values()].some(({ lookup }) => !lookup.via);
  }

  /** A mutation runs in one subgraph only, so one of them must lead to everything. */
  private *bestSingle(offers: readonly Offer[], path: string): Work<Offer> {
    for (const offer of offers) {
      const trial = new Search(this.routes, this.exposure);
      yield* trial.run(this.statesAfter([offer], path));
      if (trial.problems.size === 0) return offer;
    }
    return offers[0];
  }

  private statesAfter(offers: readonly Offer[], path: string): State[] {
    return [...this.routes.landingsByType(offers)]
      .map(([name, start]) => ({ type: this.routes.types.get(name), start, path }))
      .filter(({ type }) => this.exposure.showsType(type) && !isRootType(type.name));
  }

  private add(state: State): void {
    const { type, start } = state;
    const hub = getOrCreate(this.hubsByType, type, () => hubOf(type));
    const isSpoke = ({ place, provided }: Foothold): boolean =>
      !provided && hub !== null && hub.has(place);
    const ids = unique(start.map((foothold) => (isSpoke(foothold) ? '*' : footholdId(foothold))));
    const id = `${type.name}|${ids.sort().join('|')}`;
    if (!this.statesById.has(id)) this.statesById.set(id, state);
  }

  private fail({ type, start, path }: State, field: FieldModel, reach: Reach): void {
    if (!this.problems.has(field)) this.problems.set(field, { type, field, start, path, reach });
  }
}

function coversLabels(offers: readonly Offer[]): boolean {
  if (offers.length === 0 || !offers[0].source.label) return offers.length > 0;
  const servesWhen = (on: boolean): boolean =>
    offers.some(({ source }) => source.label?.on !== !on);
  return servesWhen(true) && servesWhen(false);
}

/**
 * The places that are as good as each other: they serve one flat key, and either have a lookup by it
 * or nothing more to give. Treating them as one keeps the proof linear when many subgraphs share a type.
 */
type Hub = ReadonlySet<string>;

function hubOf(type: TypeModel): Hub | null {
  const key = type.lookups[0]?.key;
  if (type.sources.size < 3 || !key?.length || key.some(({ selections }) => selections))
    return null;
  const keyText = printFieldSet(key);
  const enterable = new Set(
    type.lookups.filter((lookup) => printFieldSet(lookup.key) === keyText).map(placeOf),
  );
  const keyFieldsByPlace = new Map<string, number>();
  const givesMore = new Set<string>();
  for (const { name, sources } of type.fields.values()) {
    for (const source of sources.filter(({ external, requires }) => !external && !requires)) {
      const place = placeOf(source);
      if (!key.some((selection) => selection.name === name)) givesMore.add(place);
      else keyFieldsByPlace.set(place, (keyFieldsByPlace.get(place) ?? 0) + 1);
    }
  }
  const spokes = [...keyFieldsByPlace].filter(
    ([place, count]) => count === key.length && (enterable.has(place) || !givesMore.has(place)),
  );
  return new Set(spokes.map(([place]) => place));
}

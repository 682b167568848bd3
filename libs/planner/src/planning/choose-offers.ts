import {
  cheapest,
  footholdId,
  getOrCreate,
  type Offer,
  type Reach,
} from '../../../supergraph/src/index.js';
import type { Context } from './context.js';
import { offersOf } from './holder.js';
import type { SelectedField, Selection } from './selection.js';

/** What a field counts for if no lookup leads to it, and its parent has to be fetched once more. */
const COST_OF_A_DETOUR = 10;
/** How many choices the search for the fewest calls may try. Its first try is already the greedy one. */
const SEARCH_STEPS = 200;

/** Of a field's offers, those that leave the fewest calls to be made below it. */
export function bestBelow(
  context: Context,
  field: SelectedField,
  offers: readonly Offer[],
): readonly Offer[] {
  const { selection } = field;
  if (!selection) return offers;
  return cheapest(
    offers,
    (offer) =>
      callsBelow(context, selection, offer) +
      COST_OF_A_DETOUR * typesMissed(context, selection, offer),
  );
}

/** The implementations that the client has fragments for, and that this subgraph never returns. */
function typesMissed({ types, schema }: Context, selection: Selection, { source }: Offer): number {
  if (selection.type.kind !== 'interface') return 0;
  const known = new Set(types.resultTypes(source));
  return types
    .possibleTypes(selection.type)
    .filter((name) => !known.has(name) && schema.getType(name))
    .filter((name) => selection.fieldsOf(types.get(name)).some(({ onInterface }) => !onInterface))
    .length;
}

function callsBelow(context: Context, selection: Selection, offer: Offer): number {
  const landing = context.routes.landing(offer);
  return getOrCreate(selection.costs, `${offer.source.type} ${footholdId(landing)}`, () => {
    let calls = 0;
    for (const name of context.types.resultTypes(offer.source)) {
      const type = context.types.get(name);
      if (context.schema.getType(name))
        calls += callsFor(context, selection.fieldsOf(type), context.routes.reach(type, [landing]));
    }
    return calls;
  });
}

function callsFor(context: Context, fields: readonly SelectedField[], reach: Reach): number {
  context.effort.spend(fields.length);
  const remote: (readonly Offer[])[] = [];
  let calls = 0;
  for (const field of fields) {
    if (!field.model || field.refusal || field.model.delegation) continue;
    const offers = offersOf(context, reach, field.model, 'value');
    const local = offers.filter(({ depth }) => depth === 0);
    const best = bestBelow(context, field, local.length > 0 ? local : offers);
    if (best.length === 0) calls += COST_OF_A_DETOUR;
    else if (field.selection) calls += callsBelow(context, field.selection, best[0]);
    if (best.length > 0 && local.length === 0) remote.push(best);
  }
  return calls + fewestCalls(remote).reduce((sum, { depth }) => sum + depth, 0);
}

/** One offer for each place of the cheapest set of places that serves every field. */
export function fewestCalls(offersByField: readonly (readonly Offer[])[]): Offer[] {
  const serves = (offers: readonly Offer[], place: string): boolean =>
    offers.some((offer) => offer.place === place);
  let best: Offer[] = [];
  let bestCost = Infinity;
  let stepsLeft = SEARCH_STEPS;

  const search = (unserved: readonly (readonly Offer[])[], chosen: Offer[], cost: number): void => {
    if (cost >= bestCost || (--stepsLeft < 0 && bestCost < Infinity)) return;
    if (unserved.length === 0) {
      [best, bestCost] = [chosen, cost];
      return;
    }
    const narrowest = unserved.reduce((left, right) => (right.length < left.length ? right : left));
    const options = narrowest.map((offer) => ({
      offer,
      rest: unserved.filter((offers) => !serves(offers, offer.place)),
    }));
    options.sort(
      (left, right) => left.offer.depth - right.offer.depth || left.rest.length - right.rest.length,
    );
    for (const { offer, rest } of options) search(rest, [...chosen, offer], cost + offer.depth);
  };
  search(offersByField, [], 0);
  return best;
}

import { cheapest, type Offer, type Reach } from '../../../supergraph/src/index.js';
import { bestBelow, fewestCalls } from './choose-offers.js';
import type { Placement } from './draft.js';
import { offersOf, reachOf, unreachable, type Holder } from './holder.js';
import { placeForClient, type ClientRequest } from './place-field.js';
import type { SelectedField } from './selection.js';
import { siteFor } from './sites.js';
import { widen } from './widen.js';

/**
 * Decides where the client's fields on one object are fetched:
 *  A. what the subgraphs that hold the object serve stays there;
 *  B. for what no lookup leads to, the object is fetched from further subgraphs;
 *  C. the fewest places that serve the rest are entered, nearest first;
 *  D. each remaining field goes to one of those, in the client's order.
 */
export function placeFields(
  holder: Holder,
  fields: readonly SelectedField[],
): Map<SelectedField, Placement> {
  const { context, position } = holder;
  const placements = new Map<SelectedField, Placement>();
  const offersFor = (field: SelectedField, reach: Reach): Offer[] =>
    offersOf(context, reach, field.model!, 'value');
  const place = (field: SelectedField, offer: Offer | undefined): void =>
    void placements.set(field, placeForClient(holder, requestOf(field), offer));

  // A
  const start = reachOf(holder);
  const remaining = fields.filter((field) => {
    const local = position.parent ? offersFor(field, start).filter(({ depth }) => depth === 0) : [];
    if (local.length > 0) place(field, bestBelow(context, field, local)[0]);
    return local.length === 0;
  });
  if (remaining.length === 0) return placements;
  const routed = remaining.filter(({ model }) => !model!.delegation);

  // B
  let reach = start;
  for (const field of routed) {
    if (offersFor(field, reach).length > 0) continue;
    widen(
      holder,
      (wider) => offersFor(field, wider).length > 0,
      (offer) => servesInterface(holder, field, offer),
    );
    reach = reachOf(holder);
    if (offersFor(field, reach).length === 0) throw unreachable(field.node.name.value);
  }

  // C
  const candidates = new Map(
    routed.map((field) => [field, bestBelow(context, field, offersFor(field, reach))]),
  );
  const chosen = fewestCalls([...candidates.values()]).sort(
    (left, right) => left.depth - right.depth,
  );
  for (const offer of chosen) {
    if (!offer.source.requires && position.parent)
      siteFor(holder, offer, holder.deferral !== position.deferral);
  }

  // D
  const chosenPlaces = new Set(chosen.map((offer) => offer.place));
  for (const field of remaining) {
    const offers = candidates.get(field)?.filter((offer) => chosenPlaces.has(offer.place));
    place(field, offers && cheapest(offers, ({ depth }) => depth)[0]);
  }
  return placements;
}

/**
 * A field asked of an interface must come whole from one subgraph. Two that each answer for some of
 * its types might disagree on the type of an object, and then neither would give the field.
 */
function servesInterface(
  { context, position }: Holder,
  field: SelectedField,
  offer: Offer,
): boolean {
  if (!field.onInterface) return true;
  const { types, routes } = context;
  return position.typeNames.every((name) => {
    const type = types.get(name);
    return (
      routes
        .reach(type, [routes.landing(offer)])
        .offers(type.fields.get(field.model!.name)!, 'value').length > 0
    );
  });
}

function requestOf({ responseKey, model, node, selection }: SelectedField): ClientRequest {
  const directives = node.directives?.filter(
    ({ name }) => name.value !== 'skip' && name.value !== 'include',
  );
  return { field: model!, args: node.arguments ?? [], directives, responseKey, selection };
}

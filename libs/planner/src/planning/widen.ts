import {
  ROOT_TYPES,
  type Foothold,
  type Offer,
  type Reach,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import type { Context } from './context.js';
import type { Inlet, Position } from './draft.js';
import { offersOf, reachOf, sitesOf, unreachable, type Holder } from './holder.js';
import { addToSite, arrive } from './place-field.js';
import { siteFor } from './sites.js';

/**
 * When no lookup leads to a field, the objects themselves may still be had from another subgraph:
 * by asking that one for the parent's field too. This does so until `suffices` is content.
 */
export function widen(
  holder: Holder,
  suffices: (reach: Reach) => boolean,
  usable: (offer: Offer) => boolean = () => true,
): void {
  const { context, position, type } = holder;
  const held = sitesOf(holder);
  const others = possibleArrivals(context, position)
    .filter((offer) => holdsType(context, offer, type) && usable(offer))
    .filter((offer) => !held.some(({ place }) => place === context.routes.landing(offer).place))
    .sort((left, right) => left.depth - right.depth);
  const withOthers = (offers: readonly Offer[]): Reach =>
    context.routes.reach(type, [...held, ...offers.map((offer) => context.routes.landing(offer))]);
  const single = others.find((offer) => suffices(withOthers([offer])));
  if (!single && !suffices(withOthers(others))) return;
  for (const offer of single ? [single] : others) reopen(holder, offer);
}

function holdsType({ types }: Context, { source }: Offer, type: TypeModel): boolean {
  return type.kind !== 'object' || types.resultTypes(source).includes(type.name);
}

/** The ways in which the parent's field could be fetched, given all that could be done above. */
export function possibleArrivals(context: Context, position: Position): Offer[] {
  const { parent, inlets } = position;
  if (!parent || inlets[0].request.field.delegation) return [];
  // Asking twice would repeat the side effect; a namespace has none.
  if (!parent.parent && parent.type.name !== ROOT_TYPES.query && !position.type.namespace)
    return [];
  const above = possibleArrivals(context, parent);
  const [first, ...rest] = inlets.map(({ type, request }) => {
    context.effort.spend(1);
    const landings: Foothold[] = above
      .filter((offer) => holdsType(context, offer, type))
      .map((offer) => context.routes.landing(offer));
    const held = sitesOf({ context, position: parent, type, deferral: parent.deferral });
    const start = [
      ...held,
      ...landings.filter(({ place }) => !held.some((site) => site.place === place)),
    ];
    return offersOf(context, context.routes.reach(type, start), request.field, 'value');
  });
  return first.filter(({ place }) =>
    rest.every((offers) => offers.some((offer) => offer.place === place)),
  );
}

function reopen(holder: Holder, offer: Offer): void {
  const { position, deferral } = holder;
  const site = arrive(holder, position, offer, deferral);
  for (const inlet of position.inlets) {
    const parent = { ...holder, position: position.parent!, type: inlet.type };
    const own = offerAt(parent, inlet, offer.place);
    const parentSite = siteFor(parent, own);
    const key = position.path.at(-1)!;
    addToSite(parent, parentSite, {
      key,
      request: inlet.request,
      source: own.source,
      child: position,
      selection: site.selection,
    });
    site.steps.push(...parentSite.steps);
  }
}

function offerAt(holder: Holder, { request }: Inlet, place: string): Offer {
  const find = (reach: Reach): Offer | undefined =>
    offersOf(holder.context, reach, request.field, 'value').find((offer) => offer.place === place);
  if (!find(reachOf(holder))) widen(holder, (reach) => find(reach) !== undefined);
  const offer = find(reachOf(holder));
  if (!offer) throw unreachable();
  return offer;
}

import type { GraphQLObjectType } from 'graphql';
import {
  append,
  cheapest,
  footholdId,
  getOrCreate,
  isAbstract,
  isComposite,
  isNonNull,
  placeOf,
  printArguments,
  type FieldSource,
  type Offer,
  type Purpose,
} from '../../../supergraph/src/index.js';
import { HIDDEN_KEY_PREFIX } from '../plan.js';
import { bindArgument, Binder } from './binder.js';
import {
  encloses,
  OutgoingSelection,
  Position,
  type DraftStep,
  type FieldRequest,
  type OutgoingField,
  type Placement,
  type Site,
} from './draft.js';
import { addStep, offersOf, reachOf, unreachable, type Holder } from './holder.js';
import type { Selection } from './selection.js';
import { bindCall, siteFor } from './sites.js';
import { widen } from './widen.js';

/** A field that the client asked for, with its selection if it is an object. */
export interface ClientRequest extends FieldRequest {
  readonly responseKey: string;
  readonly selection: Selection | undefined;
}

/** Fetches a field that the plan itself needs, unless it is being fetched already. */
export function obtainField(holder: Holder, request: FieldRequest, purpose: Purpose): Placement {
  const { context, position, type } = holder;
  const known = placementsOf(holder, request).find(
    (placement) => isUsable(holder, placement, purpose) && !(placement.child && placement.claimed),
  );
  if (known) return known;
  if (request.field.delegation) return placeDelegated(holder, request);
  const find = (reach = reachOf(holder)): Offer[] =>
    offersOf(context, reach, request.field, purpose).filter(
      ({ place, depth }) => depth === 0 || !position.entering.has(`${type.name}|${place}`),
    );
  if (find().length === 0) widen(holder, (reach) => find(reach).length > 0);
  const [offer] = cheapest(find(), ({ depth }) => depth);
  if (!offer) throw unreachable();
  return place(holder, request, offer, siteFor(holder, offer));
}

/** Fetches a field for the client, by the offer that was chosen for it. */
export function placeForClient(
  holder: Holder,
  request: ClientRequest,
  offer: Offer | undefined,
): Placement {
  const site = offer && siteFor(holder, offer, holder.deferral !== holder.position.deferral);
  // A value that the plan fetched for itself was the first of its kind, and can be shown as well.
  const first = placementsOf(holder, request).at(0);
  const isAliased = isAbstract(holder.position.type) && request.responseKey !== request.field.name;
  const isPlainValue = !request.selection && !request.directives?.length && !isAliased;
  const spare =
    isPlainValue && first && !first.claimed && isUsable(holder, first, 'value') ? first : undefined;
  const placement =
    spare ?? (site ? place(holder, request, offer, site) : placeDelegated(holder, request));
  placement.claimed = true;
  if (placement.outgoing) placement.outgoing.bubbles = isNonNull(request.field.type);
  return placement;
}

function isUsable(
  { deferral }: Holder,
  { deferral: fetchedIn, outgoing }: Placement,
  purpose: Purpose,
): boolean {
  // A directive of the client's may change the value.
  if (!encloses(fetchedIn, deferral) || outgoing?.request.directives?.length) return false;
  return purpose === 'key' || !outgoing?.source.standby;
}

function idOf({ field, args }: FieldRequest): string {
  return field.name + printArguments(args);
}

function placementsOf({ position, type }: Holder, request: FieldRequest): readonly Placement[] {
  return position.placementsByField.get(`${type.name}.${idOf(request)}`) ?? [];
}

function record(holder: Holder, request: FieldRequest, placement: Placement): Placement {
  const { context, position, type } = holder;
  context.exactNumbers ||= context.types.find(request.field.type)?.kind === 'scalar';
  append(position.placementsByField, `${type.name}.${idOf(request)}`, placement);
  return placement;
}

function place(holder: Holder, request: FieldRequest, offer: Offer, site: Site): Placement {
  const { source } = offer;
  const child = childOf(holder, request, offer, site.steps, site);
  const key = child?.path.at(-1) ?? leafKey(holder, request, source);
  const outgoing = addToSite(holder, site, {
    key,
    request,
    source,
    child,
    selection: child?.arrivals[0].selection,
  });
  return record(holder, request, {
    key,
    steps: site.steps,
    child,
    deferral: site.deferral,
    outgoing,
    claimed: false,
  });
}

export function addToSite(
  holder: Holder,
  site: Site,
  field: Omit<OutgoingField, 'slots' | 'bubbles'>,
): OutgoingField {
  const [step] = site.steps;
  const slots = (field.source.filledArguments ?? []).map(({ name, type, value }) => {
    const binder = new Binder(holder, site.subgraph, 'value');
    const index = step.slots.push({ name, type, value: binder.bind(value) }) - 1;
    for (const dependency of binder.steps) step.dependsOn.add(dependency);
    return index;
  });
  return site.selection.add(site.via ?? holder.type.name, { ...field, slots, bubbles: false });
}

function placeDelegated(holder: Holder, request: FieldRequest): Placement {
  const { context, deferral } = holder;
  const { field } = request;
  const { subgraph, call, resultType } = field.delegation!;
  const binder = new Binder(holder, subgraph, 'value');
  const bound = bindCall(binder, call, request);
  const step = addStep(holder, subgraph, binder.steps);
  context.exactNumbers ||= field.args.some(({ type }) => context.types.find(type) !== undefined);
  const source = { subgraph, name: field.name, type: resultType };
  const child = childOf(holder, request, { source }, [step], holder);
  const key = child?.path.at(-1) ?? leafKey(holder, request, source);
  Object.assign(step, bound, { into: key, selection: child?.arrivals[0].selection });
  return record(holder, request, { key, steps: [step], child, deferral, claimed: false });
}

/** Keys that begin with an underscore and a digit are the gateway's own. */
function stemOf({ context, type }: Holder, request: FieldRequest): string {
  const { name } = request.field;
  const shown = context.schema.getType(type.name) as GraphQLObjectType | undefined;
  if (!('selection' in request) && !shown?.getFields()[name]) return HIDDEN_KEY_PREFIX + name;
  return /^_\d/.test(name) ? `f${name}` : name;
}

/**
 * Types share a key only where a subgraph would let their fields merge under it, and where an
 * error on it has one path for the client even if the object's type is lost with the object.
 */
function leafKey(
  holder: Holder,
  request: FieldRequest | ClientRequest,
  source: FieldSource,
): string {
  const { position } = holder;
  if (!isAbstract(position.type)) return position.newKey(stemOf(holder, request));
  const directives = request.directives?.map(({ loc }) => loc!.start).join() ?? '';
  const identity = [
    'responseKey' in request ? request.responseKey : request.field.name,
    idOf(request),
    source.name,
    source.type,
    placementsOf(holder, request).length,
    directives,
  ];
  return position.keyFor(identity.join('|'), stemOf(holder, request));
}

/** Types that ask the same of the same subgraphs share the position below. */
function childOf(
  holder: Holder,
  request: FieldRequest | ClientRequest,
  offer: Pick<Offer, 'source' | 'provided'>,
  steps: readonly DraftStep[],
  { deferral }: Pick<Site, 'deferral'>,
): Position | undefined {
  const { context, position, type } = holder;
  const { field } = request;
  const result = context.types.find(field.type);
  if (!isComposite(result)) return undefined;
  const { source } = offer;
  const id = isAbstract(position.type)
    ? [
        footholdId(context.routes.landing(offer)),
        source.name,
        source.type,
        deferral.id,
        ...field.sources.map(placeOf),
      ].join('|')
    : '';
  const owner = 'selection' in request ? request.selection : request;
  const child = getOrCreate(
    getOrCreate(position.childrenById, owner, () => new Map()),
    id,
    () => {
      const scopes = field.scopes?.map(
        ({ name, argument }) =>
          [name, bindArgument(context, request, { name: argument }, source.subgraph)] as const,
      );
      const scope = scopes ? new Map([...position.scope, ...scopes]) : position.scope;
      const created = new Position(
        position,
        position.newKey(stemOf(holder, request)),
        result!,
        holder.deferral,
        scope,
      );
      created.typeNames = context.types.resultTypes(source);
      arrive(holder, created, offer, deferral);
      return created;
    },
  );
  child.inlets.push({ type, request });
  for (const step of steps) {
    if (!child.prerequisites.has(step)) child.arrivals[0].steps.push(step);
    child.prerequisites.add(step);
  }
  return child;
}

/** Opens the site in which a subgraph returns the objects of a position. */
export function arrive(
  { context }: Holder,
  position: Position,
  offer: Pick<Offer, 'source' | 'provided'>,
  deferral: Site['deferral'],
): Site {
  const { subgraph, type } = offer.source;
  const own = context.types.find(type)!;
  const via = own.sources.get(subgraph)?.interfaceObject ? own.name : undefined;
  const selection = new OutgoingSelection(own.name);
  selection.needsTypename = isAbstract(position.type) && !via;
  if (selection.needsTypename) position.namers.add(subgraph);
  const typeNames =
    position.arrivals.length > 0 && !via ? context.types.resultTypes(offer.source) : undefined;
  const site = {
    ...context.routes.landing(offer),
    subgraph,
    via,
    steps: [],
    selection,
    typeNames,
    deferral,
  };
  position.sites.push(site);
  position.arrivals.push(site);
  return site;
}

import {
  getOrCreate,
  placeOf,
  printFieldSet,
  ROOT_TYPES,
  type Call,
  type FieldSource,
  type Lookup,
  type Offer,
} from '../../../supergraph/src/index.js';
import { Binder } from './binder.js';
import {
  OutgoingSelection,
  type DraftSlot,
  type DraftStep,
  type FieldRequest,
  type Site,
} from './draft.js';
import { addStep, reachOf, sitesOf, unreachable, type Holder } from './holder.js';

/**
 * The site in which an offer is taken up, opened if need be. With `apart`, a deferred field gets a
 * call of its own where that is possible, so that it does not hold up the rest.
 */
export function siteFor(holder: Holder, offer: Offer, apart = false): Site {
  const { place, source, provided } = offer;
  if (source.requires && !provided) return inputSite(holder, source);
  const held = sitesOf(holder).filter((site) => site.place === place);
  if (provided) return held.find((site) => site.provided)!;
  const usable = apart ? held.find(({ deferral }) => deferral === holder.deferral) : held[0];
  if (usable) return usable;
  const site = open(holder, place, source.subgraph);
  if (site) holder.position.sites.push(site);
  else if (held.length === 0) throw unreachable();
  return site ?? held[0];
}

function open(holder: Holder, place: string, subgraph: string): Site | undefined {
  const { position, type } = holder;
  if (!position.parent || type.name === ROOT_TYPES.query) {
    const step = addStep(holder, subgraph);
    return siteOf(holder, step, new OutgoingSelection(type.name), undefined);
  }
  const entry = reachOf(holder).entries.get(place);
  return entry && entry.lookup.key.length > 0 ? lookUp(holder, entry.lookup) : undefined;
}

function inputSite(holder: Holder, source: FieldSource): Site {
  const { position, type, deferral } = holder;
  const place = placeOf(source);
  const id = `${type.name}|${place}|${deferral.id}|${printFieldSet(source.requires!)}`;
  return getOrCreate(position.inputSites, id, () => {
    const reach = reachOf(holder);
    const best = reach.entries.get(place)?.lookup;
    // Only a representation can carry required fields.
    const carries = (lookup: Lookup): boolean =>
      source.filledArguments !== undefined || !lookup.call;
    const lookup =
      best && carries(best)
        ? best
        : type.lookups.find(
            (one) =>
              placeOf(one) === place && carries(one) && reach.cost(one.key, 'key') < Infinity,
          );
    if (!lookup) throw unreachable();
    return lookUp(holder, lookup, source);
  });
}

/** Adds the step that enters a subgraph by a lookup, after those that fetch its key. */
export function lookUp(holder: Holder, lookup: Lookup, withInputsOf?: FieldSource): Site {
  const { position, type } = holder;
  const entering = `${type.name}|${placeOf(lookup)}`;
  if (position.entering.has(entering)) throw unreachable();
  const keyBinder = new Binder(holder, lookup.subgraph, 'key');
  position.entering.add(entering);
  const call = lookup.call ? bindCall(keyBinder, lookup.call) : bindEntities(keyBinder, lookup);
  position.entering.delete(entering);

  const inputBinder = new Binder(holder, lookup.subgraph, 'value');
  if (withInputsOf && !lookup.call) {
    call.slots[0].value = inputBinder.extend(call.slots[0].value, withInputsOf.requires!);
  }
  const step = addStep(holder, lookup.subgraph, [...keyBinder.steps, ...inputBinder.steps]);
  Object.assign(step, call, { lookup, operationType: 'query' });
  step.keys.push(...keyBinder.keys);
  step.oneAtATime = lookup.many && withInputsOf?.filledArguments !== undefined;
  return siteOf(holder, step, new OutgoingSelection(undefined), lookup.via);
}

type BoundCall = Required<Pick<DraftStep, 'segments' | 'slots'>>;

function bindEntities(binder: Binder, lookup: Lookup): BoundCall {
  return {
    segments: [{ field: '_entities', constants: [], slots: [0] }],
    slots: [{ name: 'representations', type: '[_Any!]!', value: binder.representation(lookup) }],
  };
}

export function bindCall(binder: Binder, call: Call, request?: FieldRequest): BoundCall {
  const slots: DraftSlot[] = [];
  const segments = call.map(({ field, constants, slots: own }) => ({
    field,
    constants,
    slots: own.flatMap(({ name, type, value: template }) => {
      const value = binder.bind(template, request);
      const isLeftOut =
        value.kind === 'constant' && value.value === undefined && value.whenNull !== 'skip';
      return isLeftOut ? [] : [slots.push({ name, type, value }) - 1];
    }),
  }));
  return { segments, slots };
}

function siteOf(
  { type, deferral }: Holder,
  step: DraftStep,
  selection: OutgoingSelection,
  via: string | undefined,
): Site {
  const { subgraph } = step;
  step.selection = selection;
  return {
    place: placeOf({ subgraph, via }),
    subgraph,
    via,
    steps: [step],
    selection,
    typeNames: [type.name],
    deferral,
  };
}

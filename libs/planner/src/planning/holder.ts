import {
  isAbstract,
  type Offer,
  type Purpose,
  type FieldModel,
  type Reach,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { OperationError } from '../operation-error.js';
import type { Context } from './context.js';
import { encloses, type Deferral, type DraftStep, type Position, type Site } from './draft.js';

/** The objects of one type at one position, as seen from one deferral. */
export interface Holder {
  readonly context: Context;
  readonly position: Position;
  readonly type: TypeModel;
  readonly deferral: Deferral;
}

const EFFORT_OF_A_STEP = 10;

/** The sites that can be used without waiting for a fragment that comes later. */
export function sitesOf({ position, type, deferral }: Holder): Site[] {
  return position.sites.filter(
    (site) =>
      (!site.typeNames || site.typeNames.includes(type.name)) && encloses(site.deferral, deferral),
  );
}

export function reachOf(holder: Holder): Reach {
  return holder.context.routes.reach(holder.type, sitesOf(holder));
}

/** The offers that hold for this request, whose progressive overrides have been decided. */
export function offersOf(
  { decisions }: Context,
  reach: Reach,
  field: FieldModel,
  purpose: Purpose,
): Offer[] {
  const offers = reach.offers(field, purpose);
  if (purpose === 'key') return offers;
  return offers.filter(
    ({ source: { label } }) =>
      !label || decisions.ask({ kind: 'label', name: label.name }) === label.on,
  );
}

/** Adds a step for these objects. At the root it has the client's operation type, elsewhere it is a query. */
export function addStep(
  holder: Holder,
  subgraph: string,
  dependsOn: Iterable<DraftStep> = [],
): DraftStep {
  const { context, position, type, deferral } = holder;
  context.effort.spend(EFFORT_OF_A_STEP);
  const step: DraftStep = {
    subgraph,
    operationType: position.parent ? 'query' : context.definition.operation,
    position,
    onlyType: isAbstract(position.type) && type.kind === 'object' ? type : undefined,
    deferral,
    dependsOn: new Set([...position.prerequisites, ...dependsOn]),
    slots: [],
    keys: [],
    guards: position.guards,
  };
  context.steps.push(step);
  return step;
}

/** Names only what the client wrote, since the route that failed may lead through hidden fields. */
export function unreachable(name?: string): OperationError {
  const subject = name ? `The field "${name}"` : 'A field of this operation';
  return OperationError.of(
    'PLANNING_FAILED',
    `${subject} cannot be fetched from where it is asked for.`,
  );
}

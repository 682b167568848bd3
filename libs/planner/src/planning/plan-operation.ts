import { OperationTypeNode } from 'graphql';
import { ROOT_TYPES } from '../../../supergraph/src/index.js';
import type { Decisions } from '../decisions.js';
import type { Effort } from '../limits.js';
import { allowedBelow } from '../permissions.js';
import type { Plan } from '../plan.js';
import type { Context, Operation } from './context.js';
import { Position } from './draft.js';
import { finishSteps } from './finish-steps.js';
import { planMutation } from './plan-mutation.js';
import { PositionPlanner } from './plan-position.js';
import { Selection } from './selection.js';

const BYTES_PER_EFFORT = 150;
const BYTES_PER_CHARACTER = 6;

export function planOperation(operation: Operation, decisions: Decisions, effort: Effort): Plan {
  const { supergraph, definition } = operation;
  const { types, routes } = supergraph;
  const context: Context = {
    ...operation,
    types,
    routes,
    decisions,
    effort,
    steps: [],
    enumValues: new Map(),
    deferrals: 0,
    exactNumbers: operation.hasCustomVariables,
  };
  const type = types.get(ROOT_TYPES[definition.operation]);
  const serial = definition.operation === OperationTypeNode.MUTATION;
  const allowed =
    allowedBelow(decisions.permissions()?.allowed ?? '*', definition.operation) ?? new Map();
  const sets = [{ node: definition.selectionSet, defer: undefined }];
  const fields = new Selection(context, type, sets, { allowed, serial }).fieldsOf(type);

  const root = new Position(undefined, undefined, type, { id: 0 }, new Map());
  const planner = new PositionPlanner(context);
  const response = serial
    ? planMutation(context, planner, root, fields)
    : planner.object(root, fields);
  const { steps, textLength } = finishSteps(context);
  return {
    operationType: definition.operation,
    operationName: definition.name?.value,
    steps,
    response,
    deferred: context.deferrals > 0,
    exactNumbers: context.exactNumbers,
    variablePrefix: freePrefix(context),
    redact: supergraph.redactorFor(operation.schema).redact,
    bytes: Math.ceil(effort.spent * BYTES_PER_EFFORT + textLength * BYTES_PER_CHARACTER),
  };
}

function freePrefix({ definition }: Context): string {
  const names = (definition.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
  for (let attempt = 0; ; attempt++) {
    const prefix = attempt === 0 ? '_' : `v${attempt}_`;
    if (!names.some((name) => name.startsWith(prefix))) return prefix;
  }
}

import type { GraphQLFormattedError } from 'graphql';
import type { Plan } from '../../planner/src/index.js';
import { codeForShape } from './compile-shape.js';
import {
  ItemBudget,
  TooManyItems,
  type ExecutionContext,
  type ExecutionResult,
} from './context.js';
import { Run, type RunListener } from './run.js';
import { Shaper } from './shaper.js';
import type { SubgraphRequest } from './transport.js';

/** Fetches what a plan needs and shapes the response. A subgraph's failure never rejects it. */
export function execute(plan: Plan, context: ExecutionContext): Promise<ExecutionResult> {
  return new Promise((resolve, reject) => new Run(plan, context).start(whenDone(resolve, reject)));
}

/** What to subscribe to upstream; or the whole response, if the field is denied or has no input. */
export function subscriptionRequest(
  plan: Plan,
  context: ExecutionContext,
): SubgraphRequest | ExecutionResult {
  const run = new Run(plan, context);
  const batch = run.firstBatch();
  return batch ? run.exchanges.requestOf(batch) : respond(run);
}

/** Completes one upstream event from the other subgraphs, as if it were the response to a query. */
export function completeEvent(
  plan: Plan,
  event: unknown,
  context: ExecutionContext,
): Promise<ExecutionResult> {
  return new Promise((resolve, reject) => {
    const run = new Run(plan, context);
    const batch = run.firstBatch();
    if (batch) run.resume(batch, event, whenDone(resolve, reject));
    else resolve(respond(run));
  });
}

function whenDone(
  resolve: (result: ExecutionResult) => void,
  reject: (error: unknown) => void,
): RunListener {
  return {
    progress: (run) => void (run.stepsLeft[0] === 0 && resolve(respond(run))),
    crash: (error) => (error instanceof TooManyItems ? resolve(error.toResult()) : reject(error)),
  };
}

function respond(run: Run): ExecutionResult {
  const { plan, fieldErrors, context } = run;
  const compiled = fieldErrors.anyAttached ? undefined : codeForShape(plan.response);
  const shaped = compiled?.(run.data, new ItemBudget(context.maxResponseItems));
  if (shaped) return withErrors({ data: shaped }, takeGeneralErrors(run));
  const shaper = new Shaper(run);
  const data = shaper.shape(plan.response, run.data);
  return withErrors({ data }, [...shaper.errors, ...takeGeneralErrors(run)]);
}

export function takeGeneralErrors({ fieldErrors }: Run): GraphQLFormattedError[] {
  return fieldErrors.general
    .splice(0)
    .map(({ message, extensions }) => ({ message, ...(extensions && { extensions }) }));
}

export function withErrors<Result extends object>(
  result: Result,
  errors: GraphQLFormattedError[],
): Result & { errors?: GraphQLFormattedError[] } {
  return errors.length > 0 ? { ...result, errors } : result;
}

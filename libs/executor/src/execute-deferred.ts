import type { GraphQLFormattedError } from 'graphql';
import type { Plan } from '../../planner/src/index.js';
import { TooManyItems, type ExecutionContext, type ExecutionResult } from './context.js';
import { takeGeneralErrors, withErrors } from './execute.js';
import type { PathKey } from './field-errors.js';
import { Run } from './run.js';
import { Shaper, type Pending } from './shaper.js';

export interface Increment extends ExecutionResult {
  path: PathKey[];
  label?: string;
}

/** One part of a response, in the `deferSpec=20220824` format. */
export interface DeferredPart {
  data?: ExecutionResult['data'];
  errors?: GraphQLFormattedError[];
  incremental?: Increment[];
  hasNext: boolean;
}

/** Runs all steps as early as they can run, and sends each deferred fragment when its own are done. */
export async function* executeDeferred(
  plan: Plan,
  context: ExecutionContext,
): AsyncGenerator<DeferredPart> {
  const run = new Run(plan, context);
  const until = watch(run);
  const isDone = (deferral: number): boolean => !run.stepsLeft[deferral];
  const shaper = new Shaper(run);
  const { pending, errors } = shaper;
  let hasBegun = false;
  try {
    await until(() => isDone(0));
    const data = shaper.shape(plan.response, run.data);
    hasBegun = true;
    yield withErrors({ data, hasNext: pending.length > 0 }, [
      ...errors.splice(0),
      ...takeGeneralErrors(run),
    ]);

    while (pending.length > 0) {
      await until(() => pending.some(({ fragment }) => isDone(fragment.deferral)));
      const all = pending.splice(0);
      const ready: Pending[] = [];
      for (const one of all) (isDone(one.fragment.deferral) ? ready : pending).push(one);
      const incremental = ready.map(({ fragment: { shape, label }, object, path }) =>
        withErrors(
          {
            data: shaper.shape(shape, object, path),
            path: [...path],
            ...(label !== undefined && { label }),
          },
          errors.splice(0),
        ),
      );
      const general = takeGeneralErrors(run);
      if (general.length > 0)
        incremental[0].errors = [...(incremental[0].errors ?? []), ...general];
      yield { incremental, hasNext: pending.length > 0 };
    }
  } catch (error) {
    if (!(error instanceof TooManyItems)) throw error;
    const result = error.toResult();
    yield hasBegun
      ? { incremental: [{ ...result, path: [] }], hasNext: false }
      : { ...result, hasNext: false };
  } finally {
    run.stop();
  }
}

/** Starts the run, and returns a way to wait until it has got far enough. */
function watch(run: Run): (condition: () => boolean) => Promise<void> {
  let wake = (): void => undefined;
  let crash: { error: unknown } | undefined;
  run.start({
    progress: () => wake(),
    crash: (error) => {
      crash = { error };
      wake();
    },
  });
  return async (condition) => {
    while (!crash && !condition()) await new Promise<void>((resolve) => (wake = resolve));
    if (crash) throw crash.error;
  };
}

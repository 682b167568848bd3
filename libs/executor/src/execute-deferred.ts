import type { GraphQLFormattedError } from 'graphql';
import type { Plan } from '../../planner/src/index.js';
import { TooManyItems, type ExecutionContext } from './context.js';
import {
  Writer20220824,
  WriterV02,
  type DeferFormat,
  type DeferredPart,
  type FragmentErrors,
  type IncrementalPart,
} from './defer-formats.js';
import { takeGeneralErrors, withErrors } from './execute.js';
import { Run } from './run.js';
import { SentData } from './sent-data.js';
import { Shaper, type Pending } from './shaper.js';

/** Runs all steps as early as they can run, and sends each deferred fragment when its own are done. */
export function executeDeferred(
  plan: Plan,
  context: ExecutionContext,
): AsyncGenerator<DeferredPart>;
export function executeDeferred(
  plan: Plan,
  context: ExecutionContext,
  format: DeferFormat | undefined,
): AsyncGenerator<DeferredPart | IncrementalPart>;
export async function* executeDeferred(
  plan: Plan,
  context: ExecutionContext,
  format?: DeferFormat,
): AsyncGenerator<DeferredPart | IncrementalPart> {
  const run = new Run(plan, context);
  const until = watch(run);
  const isReady = ({ fragment }: Pending): boolean =>
    fragment.waitsFor.every((deferral) => !run.stepsLeft[deferral]);
  const writer = format === 'v0.2' ? new WriterV02() : new Writer20220824();
  const shaper = new Shaper(run);
  const takeErrors = errorTaker(shaper, run);
  let waiting: Pending[] = [];
  let sent: SentData | undefined;
  const announce = (fragments: readonly Pending[]): void => {
    for (const pending of fragments.filter(({ path }) => sent!.at(path))) {
      writer.announce(pending);
      waiting.push(pending);
    }
  };
  try {
    await until(() => !run.stepsLeft[0]);
    const data = shaper.shape(plan.response, run.data);
    sent = new SentData(data);
    announce(shaper.pending.splice(0));
    yield withErrors({ data, ...writer.take(), hasNext: waiting.length > 0 }, takeErrors().fresh);

    while (waiting.length > 0) {
      await until(() => waiting.some(isReady));
      const ready = waiting.filter(isReady);
      waiting = waiting.filter((pending) => !isReady(pending));
      for (const pending of ready) {
        const own = shaper.shape(pending.fragment.shape, pending.object, pending.path);
        const nested = shaper.pending.splice(0);
        if (!writer.deliver(pending, own, takeErrors(), sent)) continue;
        sent.add(pending.path, own!);
        announce(nested);
      }
      yield { ...writer.take(), hasNext: waiting.length > 0 };
    }
  } catch (error) {
    if (!(error instanceof TooManyItems)) throw error;
    const result = error.toResult();
    if (sent) writer.abort(result.errors!);
    yield { ...(sent ? writer.take() : result), hasNext: false };
  } finally {
    run.stop();
  }
}

/** Fragments that select the same field meet the same errors. */
function errorTaker(shaper: Shaper, run: Run): () => FragmentErrors {
  const met = new Set<string>();
  const idOf = ({ path, message }: GraphQLFormattedError): string =>
    JSON.stringify([path, message]);
  return () => {
    const all = [...shaper.errors.splice(0), ...takeGeneralErrors(run)];
    const fresh = all.filter((error) => !met.has(idOf(error)));
    for (const error of fresh) met.add(idOf(error));
    return { all, fresh };
  };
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

import { executeSync } from 'graphql';
import type { Step, IntrospectionStep, Plan } from '../../planner/src/index.js';
import { BatchSender } from './batch-sender.js';
import type { Batch } from './batch.js';
import { write } from './calls.js';
import { Collector, type RemoteStep } from './collect.js';
import type { ExecutionContext } from './context.js';
import type { Data } from './data.js';
import { Exchanges } from './exchanges.js';
import { FieldErrors, readErrors, withoutPath } from './field-errors.js';
import { programOf, type Program } from './program.js';
import { Shaper } from './shaper.js';

export interface RunListener {
  /** Called whenever steps have finished, and once at the start. */
  progress(run: Run): void;
  crash(error: unknown): void;
}

/** One execution of a plan: starts each step when its inputs are there, and fills the data tree. */
export class Run {
  readonly data: Data = {};
  readonly fieldErrors = new FieldErrors();
  readonly program: Program;
  readonly exchanges: Exchanges;
  /** How many steps of each deferral have not finished. */
  readonly stepsLeft: number[];
  private readonly waits: number[];
  private readonly collector: Collector;
  private listener!: RunListener;
  private isStopped = false;

  constructor(
    readonly plan: Plan,
    readonly context: ExecutionContext,
  ) {
    this.program = programOf(plan);
    this.stepsLeft = this.program.stepsByDeferral.slice();
    this.waits = this.program.waits.slice();
    this.collector = new Collector(plan, context, this.data, this.fieldErrors);
    this.exchanges = new Exchanges(plan, context, this.fieldErrors, this.crash);
  }

  start(listener: RunListener): void {
    this.listener = listener;
    this.advance(this.program.firstSteps);
  }

  /** Goes on from a response to the first step that came by other means: a subscription's event. */
  resume(batch: Batch, response: unknown, listener: RunListener): void {
    this.listener = listener;
    this.exchanges.read(batch, response);
    this.advance(this.finish([this.plan.steps[0]], []));
  }

  /** No further call is made. The responses to those under way start nothing more. */
  stop(): void {
    this.isStopped = true;
  }

  firstBatch(): Batch | undefined {
    return this.collector.batchOf(this.plan.steps.slice(0, 1) as RemoteStep[]);
  }

  private advance(ready: readonly Step[]): void {
    try {
      while (ready.length > 0) {
        const next: Step[] = [];
        for (const steps of together(ready)) if (!this.launch(steps)) this.finish(steps, next);
        ready = next;
      }
      this.listener.progress(this);
    } catch (error) {
      this.crash(error);
    }
  }

  private readonly crash = (error: unknown): void => {
    this.stop();
    this.listener.crash(error);
  };

  /** Returns whether a request is under way for these steps. */
  private launch(steps: readonly Step[]): boolean {
    const [first] = steps;
    // As in graphql-js, a mutation whose response is already lost runs no further field.
    this.isStopped ||=
      first.precedingFields.length > 0 &&
      new Shaper(this).losesAny(first.precedingFields, this.data);
    if (this.isStopped) return false;
    if (first.kind === 'introspection') {
      this.introspect(first);
      return false;
    }
    const batch = this.collector.batchOf(steps as readonly RemoteStep[]);
    if (!batch) return false;
    const refusal = this.exchanges.admit();
    if (refusal) this.exchanges.fail(batch, refusal);
    else new BatchSender(batch, this.exchanges, () => this.advance(this.finish(steps, []))).start();
    return !refusal;
  }

  private finish(steps: readonly Step[], ready: Step[]): Step[] {
    for (const step of steps) {
      const { deferral, dependents } = step;
      if (step.kind === 'lookup' && step.nestedFields)
        this.collector.failNestedFields(step.nestedFields);
      this.stepsLeft[deferral]--;
      for (const id of dependents) if (--this.waits[id] === 0) ready.push(this.plan.steps[id]);
    }
    return ready;
  }

  private introspect(step: IntrospectionStep): void {
    const { schema, document } = step.fetch;
    const objects = this.collector.objectsOf(step);
    if (objects.length === 0) return;
    const { data, errors } = executeSync({
      schema,
      document,
      variableValues: this.context.variables,
    });
    const fieldErrors = readErrors(errors, (text) => text).map(withoutPath);
    for (const object of objects)
      write(step, object, data?.[step.outputs[0].alias], fieldErrors, this.fieldErrors);
  }
}

/** Steps that are ready together share a request if they can: two root steps cannot, as their aliases may clash. */
function together(steps: readonly Step[]): (readonly Step[])[] {
  if (steps.length === 1) return [steps];
  const groups: Step[][] = [];
  for (const step of steps) {
    const group = groups.find((others) => canJoin(step, others));
    if (group) group.push(step);
    else groups.push([step]);
  }
  return groups;
}

function canJoin(step: Step, others: readonly Step[]): boolean {
  const [first] = others;
  if (first.subgraph !== step.subgraph || first.deferral !== step.deferral) return false;
  if (step.kind === 'introspection' || first.kind === 'introspection') return false;
  if (step.fetch.operationType !== 'query' || first.fetch.operationType !== 'query') return false;
  return step.kind !== 'root' || others.every((other) => other.kind !== 'root');
}

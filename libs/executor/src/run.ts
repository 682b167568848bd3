import { executeSync } from 'graphql';
import type { FetchStep, IntrospectionFetch, Plan } from '../../planner/src/index.js';
import { halves, requestOf, type Batch } from './batch.js';
import { write } from './calls.js';
import { Collector } from './collect.js';
import { DEFAULT_MAX_SUBGRAPH_CALLS, type ExecutionContext } from './context.js';
import type { Data } from './data.js';
import type { Document } from './documents.js';
import { codedFault, Faults, readErrors, withoutPath, type Fault } from './faults.js';
import { programOf, type Program } from './program.js';
import { ReplyReader } from './reply.js';
import { Shaper } from './shaper.js';
import { SubgraphFailure, type SubgraphRequest } from './transport.js';

const UNKNOWN_FAILURE = codedFault('SUBGRAPH_REQUEST_FAILED', 'A service could not be reached.');

/** So few are asked again together: splitting them would add more calls than it saves rounds. */
const FEW_PARTS = 16;

export interface RunListener {
  /** Called whenever steps have finished, and once at the start. */
  progress(run: Run): void;
  crash(error: unknown): void;
}

/** One execution of a plan: starts each step when its inputs are there, and fills the data tree. */
export class Run {
  readonly data: Data = {};
  readonly faults = new Faults();
  readonly program: Program;
  /** How many steps of each deferral have not finished. */
  readonly stepsLeft: number[];
  private readonly waits: number[];
  private readonly collector: Collector;
  private listener!: RunListener;
  private callsMade = 0;
  private isStopped = false;

  constructor(
    readonly plan: Plan,
    readonly context: ExecutionContext,
  ) {
    this.program = programOf(plan);
    this.stepsLeft = this.program.stepsByDeferral.slice();
    this.waits = this.program.waits.slice();
    this.collector = new Collector(context, this.data, this.faults);
  }

  start(listener: RunListener): void {
    this.listener = listener;
    this.advance(this.program.firstSteps);
  }

  /** Goes on from a reply to the first step that came by other means: a subscription's event. */
  resume(batch: Batch, reply: unknown, listener: RunListener): void {
    this.listener = listener;
    this.receive(batch, this.program.documents.of(batch), reply);
    this.advance(this.finish([this.plan.steps[0]], []));
  }

  /** No further call is made. Those under way finish unheeded. */
  stop(): void {
    this.isStopped = true;
  }

  firstBatch(): Batch | undefined {
    return this.collector.batchOf(this.plan.steps.slice(0, 1));
  }

  requestOf(batch: Batch, document = this.program.documents.of(batch)): SubgraphRequest {
    return requestOf(this.plan, batch, document, this.context.variables);
  }

  private advance(ready: readonly FetchStep[]): void {
    try {
      while (ready.length > 0) {
        const next: FetchStep[] = [];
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
  private launch(steps: readonly FetchStep[]): boolean {
    const [first] = steps;
    // As in graphql-js, a mutation whose response is already lost runs no further field.
    this.isStopped ||=
      first.guards.length > 0 && new Shaper(this).losesAny(first.guards, this.data);
    if (this.isStopped) return false;
    if (first.fetch.kind === 'introspection') {
      this.introspect(first, first.fetch);
      return false;
    }
    const batch = this.collector.batchOf(steps);
    if (batch) this.send(batch, () => this.advance(this.finish(steps, [])));
    return batch !== undefined;
  }

  private finish(steps: readonly FetchStep[], ready: FetchStep[]): FetchStep[] {
    for (const { deferral, dependents } of steps) {
      this.stepsLeft[deferral]--;
      for (const id of dependents) if (--this.waits[id] === 0) ready.push(this.plan.steps[id]);
    }
    return ready;
  }

  private send(batch: Batch, done: () => void): void {
    const document = this.program.documents.of(batch);
    const onReply = (reply: unknown): void => {
      try {
        this.sendAgain(this.receive(batch, document, reply), done);
      } catch (error) {
        this.crash(error);
      }
    };
    const onFailure = (error: unknown): void => {
      new ReplyReader(batch, document.aliases, this.faults).fail([this.faultOf(batch, error)]);
      done();
    };
    this.call(batch, document).then(onReply, onFailure);
  }

  private call(batch: Batch, document: Document): Promise<unknown> {
    const { maxSubgraphCalls = DEFAULT_MAX_SUBGRAPH_CALLS, transport } = this.context;
    if (++this.callsMade > maxSubgraphCalls) {
      const message = `The operation needs too many calls (Limits.MaxSubgraphCalls is ${maxSubgraphCalls}).`;
      return Promise.reject(new SubgraphFailure('LIMIT_EXCEEDED', message));
    }
    try {
      return transport.send(this.requestOf(batch, document));
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Returns the requests to make for what another call's error wiped out. */
  private receive(batch: Batch, document: Document, reply: unknown): Batch[] {
    const reader = new ReplyReader(batch, document.aliases, this.faults);
    reader.read(reply);
    if (reader.isInvalid)
      this.context.onFault?.(batch.subgraph, new Error('Its reply does not fit the request.'));
    const { root, parts } = reader.unanswered;
    if (!root && parts.length === 0) return [];
    const isNearlyDone =
      parts.length > 0 && parts.length <= FEW_PARTS && parts.length < batch.parts.length;
    const again = (isNearlyDone ? [parts] : halves(parts)).map((some): Batch => ({
      ...batch,
      root: undefined,
      parts: some,
    }));
    return root ? [{ ...batch, parts: [] }, ...again] : again;
  }

  private sendAgain(batches: readonly Batch[], done: () => void): void {
    let left = batches.length;
    if (left === 0) done();
    for (const batch of batches) this.send(batch, () => --left === 0 && done());
  }

  private faultOf({ subgraph }: Batch, error: unknown): Fault {
    if (error instanceof SubgraphFailure) return codedFault(error.code, error.message);
    this.context.onFault?.(subgraph, error);
    return UNKNOWN_FAILURE;
  }

  private introspect(step: FetchStep, { schema, document }: IntrospectionFetch): void {
    const objects = this.collector.objectsOf(step);
    if (objects.length === 0) return;
    const { data, errors } = executeSync({
      schema,
      document,
      variableValues: this.context.variables,
    });
    const faults = readErrors(errors).map(withoutPath);
    for (const object of objects)
      write(step, object, data?.[step.outputs[0].key], faults, this.faults);
  }
}

/** Steps that are ready together share a request if they can: their root fields must not meet. */
function together(steps: readonly FetchStep[]): (readonly FetchStep[])[] {
  if (steps.length === 1) return [steps];
  const groups: FetchStep[][] = [];
  for (const step of steps) {
    const group = groups.find((others) => canJoin(step, others));
    if (group) group.push(step);
    else groups.push([step]);
  }
  return groups;
}

function canJoin({ subgraph, deferral, fetch }: FetchStep, others: readonly FetchStep[]): boolean {
  const [first] = others;
  if (first.subgraph !== subgraph || first.deferral !== deferral) return false;
  if (fetch.kind === 'introspection' || first.fetch.kind === 'introspection') return false;
  if (fetch.operationType !== 'query' || first.fetch.operationType !== 'query') return false;
  return fetch.kind !== 'root' || others.every((other) => other.fetch.kind !== 'root');
}

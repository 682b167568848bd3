import { executeSync } from 'graphql';
import type { FetchStep, IntrospectionFetch, Plan } from '../../planner/src/index.js';
import { requestOf, type Batch } from './batch.js';
import { write } from './calls.js';
import { Collector } from './collect.js';
import { DEFAULT_MAX_SUBGRAPH_CALLS, type ExecutionContext } from './context.js';
import type { Data } from './data.js';
import type { Document } from './documents.js';
import { codedFault, Faults, readErrors, withoutPath, type Fault } from './faults.js';
import { programOf, type Program } from './program.js';
import { ReplyReader } from './reply.js';
import { Resender, type Unanswered } from './resend.js';
import { Shaper } from './shaper.js';
import { SubgraphFailure, type SubgraphRequest } from './transport.js';

const UNKNOWN_FAILURE = codedFault('SUBGRAPH_REQUEST_FAILED', 'A service could not be reached.');

/** Calls that are sent again have an allowance of their own, this many times `maxSubgraphCalls`. */
const RESEND_ALLOWANCE = 10;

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
  private callsResent = 0;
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
    if (batch) this.fetch(batch, () => this.advance(this.finish(steps, [])));
    return batch !== undefined;
  }

  private finish(steps: readonly FetchStep[], ready: FetchStep[]): FetchStep[] {
    for (const { deferral, dependents } of steps) {
      this.stepsLeft[deferral]--;
      for (const id of dependents) if (--this.waits[id] === 0) ready.push(this.plan.steps[id]);
    }
    return ready;
  }

  private fetch(batch: Batch, done: () => void): void {
    this.send(batch, ++this.callsMade > this.maxCalls, (unanswered) => {
      if (!unanswered) return done();
      const resend = (again: Batch, next: (unanswered?: Unanswered) => void): void =>
        this.send(again, ++this.callsResent > this.maxCalls * RESEND_ALLOWANCE, next);
      new Resender(batch, resend, done).resend(unanswered);
    });
  }

  private get maxCalls(): number {
    return this.context.maxSubgraphCalls ?? DEFAULT_MAX_SUBGRAPH_CALLS;
  }

  private send(batch: Batch, isOverLimit: boolean, done: (unanswered?: Unanswered) => void): void {
    const document = this.program.documents.of(batch);
    const onReply = (reply: unknown): void => {
      try {
        done(this.receive(batch, document, reply));
      } catch (error) {
        this.crash(error);
      }
    };
    const onFailure = (error: unknown): void => {
      new ReplyReader(batch, document.aliases, this.faults).fail([this.faultOf(batch, error)]);
      done();
    };
    (isOverLimit ? this.refuseCall() : this.call(batch, document)).then(onReply, onFailure);
  }

  private refuseCall(): Promise<never> {
    const message = `The operation needs too many calls (Limits.MaxSubgraphCalls is ${this.maxCalls}).`;
    return Promise.reject(new SubgraphFailure('LIMIT_EXCEEDED', message));
  }

  private call(batch: Batch, document: Document): Promise<unknown> {
    try {
      return this.context.transport.send(this.requestOf(batch, document));
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  private receive(batch: Batch, document: Document, reply: unknown): Unanswered | undefined {
    const reader = new ReplyReader(batch, document.aliases, this.faults);
    reader.read(reply, this.plan);
    if (reader.isInvalid)
      this.context.onFault?.(batch.subgraph, new Error('Its reply does not fit the request.'));
    return reader.unanswered;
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
    const faults = readErrors(errors, (text) => text).map(withoutPath);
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

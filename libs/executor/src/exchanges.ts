import type { Plan } from '../../planner/src/index.js';
import type { Outgoing, SenderHost } from './batch-sender.js';
import type { Batch } from './batch.js';
import { DEFAULT_MAX_SUBGRAPH_CALLS, ItemBudget, type ExecutionContext } from './context.js';
import { documentOf, namelessDocumentOf } from './documents.js';
import { bytesOf } from './encode-request.js';
import { codedError, type FieldError, type FieldErrors } from './field-errors.js';
import { programOf } from './program.js';
import { fill, requestOf, type Filled } from './request.js';
import { ResponseReader, type WipedOut } from './response-reader.js';
import { withOrigin, type RequestMaker } from './single-calls.js';
import { SubgraphFailure, type SubgraphRequest } from './transport.js';

const UNKNOWN_FAILURE = codedError('SUBGRAPH_REQUEST_FAILED', 'A service could not be reached.');

/** Calls that are sent again have an allowance of their own, this many times `maxSubgraphCalls`. */
const RESEND_ALLOWANCE = 10;

/** Makes the requests of one run, counts them, and writes what comes of them into its data. */
export class Exchanges implements SenderHost, RequestMaker {
  private batchesSent = 0;
  private callsResent = 0;
  private readonly copyBudget: ItemBudget | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly context: ExecutionContext,
    private readonly fieldErrors: FieldErrors,
    readonly crash: (error: unknown) => void,
  ) {
    this.copyBudget = plan.readsAncestors ? new ItemBudget(context.maxResponseItems) : undefined;
  }

  /** Counts a batch as one call, in however many pieces it goes. Returns the failure if it is one too many. */
  admit(): SubgraphFailure | undefined {
    return ++this.batchesSent > this.maxCalls ? this.tooManyCalls() : undefined;
  }

  fill(batch: Batch, isNameless = false): Filled {
    const document = (isNameless ? namelessDocumentOf : documentOf)(this.plan, batch);
    return fill(document, batch, this.context.variables);
  }

  requestOf(batch: Batch, filled = this.fill(batch)): SubgraphRequest {
    const request = requestOf(this.plan, batch, filled);
    const { takesRequestsApart } = this.context.transport;
    return takesRequestsApart ? withOrigin(request, { batch, maker: this }) : request;
  }

  outgoing(batch: Batch): Outgoing {
    return new Exchange(this, batch);
  }

  maxRequestBytes(subgraph: string): number {
    return Math.min(
      this.context.transport.maxRequestBytes?.(subgraph) ?? Infinity,
      programOf(this.plan).takenBytes?.get(subgraph) ?? Infinity,
    );
  }

  lowerMaxRequestBytes(subgraph: string, bytes: number): void {
    (programOf(this.plan).takenBytes ??= new Map()).set(subgraph, bytes);
  }

  read(batch: Batch, response: unknown, filled?: Filled): WipedOut | undefined {
    const { aliases } = filled ?? this.fill(batch);
    const reader = new ResponseReader(batch, aliases, this.fieldErrors, this.copyBudget);
    reader.read(response, this.plan);
    if (reader.isInvalid)
      this.context.onMaskedError?.(
        batch.subgraph,
        new Error('Its response does not fit the request.'),
      );
    return reader.wipedOut;
  }

  fail(batch: Batch, error: unknown): void {
    new ResponseReader(batch, [], this.fieldErrors).fail([this.errorOf(batch, error)]);
  }

  send(request: SubgraphRequest, isResend: boolean): Promise<unknown> {
    try {
      if (isResend && ++this.callsResent > this.maxCalls * RESEND_ALLOWANCE)
        throw this.tooManyCalls();
      return this.context.transport.send(request);
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  private get maxCalls(): number {
    return this.context.maxSubgraphCalls ?? DEFAULT_MAX_SUBGRAPH_CALLS;
  }

  private tooManyCalls(): SubgraphFailure {
    const message = `The operation needs too many calls (Limits.MaxSubgraphCalls is ${this.maxCalls}).`;
    return new SubgraphFailure('LIMIT_EXCEEDED', message);
  }

  private errorOf({ subgraph }: Batch, error: unknown): FieldError {
    if (error instanceof SubgraphFailure) return codedError(error.code, error.message);
    this.context.onMaskedError?.(subgraph, error);
    return UNKNOWN_FAILURE;
  }
}

class Exchange implements Outgoing {
  private readonly filled: Filled;
  private readonly request: SubgraphRequest;

  constructor(
    private readonly exchanges: Exchanges,
    private readonly batch: Batch,
  ) {
    this.filled = exchanges.fill(batch);
    this.request = exchanges.requestOf(batch, this.filled);
  }

  bytes(limit: number): number {
    return bytesOf(this.request, limit);
  }

  send(isResend: boolean): Promise<unknown> {
    return this.exchanges.send(this.request, isResend);
  }

  read(response: unknown): WipedOut | undefined {
    return this.exchanges.read(this.batch, response, this.filled);
  }

  fail(error: unknown): void {
    this.exchanges.fail(this.batch, error);
  }
}

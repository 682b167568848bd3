import { countCalls, halves, splitBatch, type Batch, type CallPart } from './batch.js';
import { plainlyExcessiveBytes } from './estimate-size.js';
import type { WipedOut } from './response-reader.js';
import { RequestTooLarge, SubgraphFailure } from './transport.js';

/** A batch with its request made. */
export interface Outgoing {
  /** At least the size of the body, and exactly that if it comes near `limit`. */
  bytes(limit: number): number;
  /** `isResend` picks the allowance that the call counts against. */
  send(isResend: boolean): Promise<unknown>;
  read(response: unknown): WipedOut | undefined;
  fail(error: unknown): void;
}

/** What a sender needs of the run. */
export interface SenderHost {
  outgoing(batch: Batch): Outgoing;
  maxRequestBytes(subgraph: string): number;
  /** The subgraph has refused larger requests, and taken ones of this size. */
  lowerMaxRequestBytes(subgraph: string, bytes: number): void;
  crash(error: unknown): void;
}

interface Queued {
  readonly batch: Batch;
  readonly isResend: boolean;
}

/** So few are sent again together: splitting them would add more calls than it saves rounds. */
const FEW_PARTS = 16;
const MAX_IN_FLIGHT = 8;
/** A service that refuses less than this has some other reason. */
const MIN_REFUSED_BYTES = 512;

/**
 * Gets a result for every call of one batch, with few requests in flight.
 *
 * A batch that is too large for its subgraph goes in pieces. An error in a non-null field wipes out
 * the other results of its request, and those are asked for again. A subgraph reports only the first
 * such error, so each failure costs a call. Parts that have passed once wait until the end and then
 * go together, so that they cost next to no calls and their resolvers run only twice.
 */
export class BatchSender {
  private readonly queue: Queued[];
  private passed: CallPart[] | undefined = [];
  private inFlight = 0;
  private maxBytes: number;
  /** The largest request that the subgraph took after it had refused one. Undefined until it has. */
  private takenBytes: number | undefined;
  /** Once the subgraph has failed so, the pieces that are still waiting are not tried. */
  private hopeless: SubgraphFailure | undefined;

  constructor(
    private readonly first: Batch,
    private readonly host: SenderHost,
    /** Never called before `start` has returned. */
    private readonly done: () => void,
  ) {
    this.queue = [{ batch: first, isResend: false }];
    this.maxBytes = host.maxRequestBytes(first.subgraph);
  }

  start(): void {
    while (this.inFlight < MAX_IN_FLIGHT && this.queue.length > 0) {
      const next = this.queue.shift()!;
      const { batch } = next;
      const estimate = plainlyExcessiveBytes(batch, this.maxBytes);
      if (estimate !== undefined && this.split(next, estimate)) continue;
      const outgoing = this.host.outgoing(batch);
      const isMeasured = this.maxBytes < Infinity && countCalls(batch) > 1;
      const bytes = isMeasured ? outgoing.bytes(this.maxBytes) : 0;
      if (bytes <= this.maxBytes || !this.split(next, bytes)) this.send(next, outgoing);
    }
  }

  /** Returns false if pieces would not help, as what each must repeat is itself too large. */
  private split({ batch, isResend }: Queued, bytes: number): boolean {
    if (countCalls(batch) < 2) return false;
    const [{ fetch, calls }] = batch.parts;
    const bare = { fetch, calls: [{ ...calls[0], values: [] }] };
    const repeated = this.host.outgoing({ ...batch, root: undefined, parts: [bare] }).bytes(0);
    const room = this.maxBytes - repeated;
    if (room < this.maxBytes / 10) return false;
    const pieces = splitBatch(batch, Math.max(2, Math.ceil(((bytes - repeated) / room) * 1.05)));
    this.queue.unshift(...pieces.map((piece) => ({ batch: piece, isResend })));
    return true;
  }

  private send(sent: Queued, outgoing: Outgoing): void {
    this.inFlight++;
    (this.hopeless ? Promise.reject(this.hopeless) : outgoing.send(sent.isResend)).then(
      (response) => this.settle('onResponse', sent, outgoing, response),
      (error: unknown) => this.settle('onFailure', sent, outgoing, error),
    );
  }

  private settle(
    handler: 'onResponse' | 'onFailure',
    sent: Queued,
    outgoing: Outgoing,
    outcome: unknown,
  ): void {
    try {
      this.inFlight--;
      this[handler](sent, outgoing, outcome);
      this.advance();
    } catch (error) {
      this.host.crash(error);
    }
  }

  private onResponse(sent: Queued, outgoing: Outgoing, response: unknown): void {
    if (this.takenBytes !== undefined)
      this.takenBytes = Math.max(this.takenBytes, outgoing.bytes(0));
    this.resend(sent, outgoing.read(response));
  }

  private onFailure(sent: Queued, outgoing: Outgoing, error: unknown): void {
    if (error instanceof SubgraphFailure && error.code === 'SUBGRAPH_TIMEOUT')
      this.hopeless = error;
    if (!(error instanceof RequestTooLarge)) return outgoing.fail(error);
    if (!this.hopeless && countCalls(sent.batch) > 1) {
      const bytes = outgoing.bytes(0);
      this.maxBytes = Math.min(this.maxBytes, Math.ceil(bytes / 2));
      this.takenBytes ??= 0;
      if (bytes >= MIN_REFUSED_BYTES && this.split(sent, bytes)) return;
      this.hopeless = error;
    }
    if (error.response === undefined) outgoing.fail(error);
    else outgoing.read(error.response);
  }

  private resend({ batch: sent, isResend }: Queued, wipedOut: WipedOut | undefined): void {
    if (!wipedOut) return;
    const { root, passed, untried } = wipedOut;
    if (root) this.queue.push({ batch: { ...sent, parts: [] }, isResend: true });
    const isFew = passed.length + untried.length <= FEW_PARTS && !isResend;
    const canWait = this.passed !== undefined && !isFew;
    if (canWait) this.passed = this.passed!.concat(passed);
    const parts = canWait ? untried : [...passed, ...untried];
    const isNearlyDone = parts.length <= FEW_PARTS && parts.length < sent.parts.length;
    for (const some of isNearlyDone ? [parts] : halves(parts)) this.push(some);
  }

  private push(parts: readonly CallPart[]): void {
    if (parts.length > 0)
      this.queue.push({ batch: { ...this.first, root: undefined, parts }, isResend: true });
  }

  private advance(): void {
    if (this.inFlight + this.queue.length === 0) {
      // If one of these fails after all, errors do not come in order, and halving does better.
      this.push(this.passed ?? []);
      this.passed = undefined;
    }
    if (this.inFlight + this.queue.length > 0) return this.start();
    // If all that it took was small, one huge object was refused, which says little about the limit.
    if (this.takenBytes !== undefined && this.takenBytes >= this.maxBytes / 2)
      this.host.lowerMaxRequestBytes(this.first.subgraph, this.takenBytes);
    this.done();
  }
}

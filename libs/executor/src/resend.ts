import { halves, type Batch, type CallPart, type RootPart } from './batch.js';

/** The parts of a request whose results another part's error wiped out. */
export interface WipedOut {
  root?: RootPart;
  /** They come before the part that failed, so they had probably succeeded. */
  readonly passed: CallPart[];
  readonly untried: CallPart[];
}

/** So few are sent again together: splitting them would add more calls than it saves rounds. */
const FEW_PARTS = 16;
const MAX_IN_FLIGHT = 8;

/**
 * Sends again what errors in non-null fields wiped out of one request. A subgraph reports only the
 * first such error, so each failure costs a call. Parts that have passed once wait until the end and
 * then go in one request, so that they cost next to no calls and their resolvers run only twice.
 */
export class Resender {
  private readonly queue: Batch[] = [];
  private passed: CallPart[] | undefined = [];
  private inFlight = 0;

  constructor(
    private readonly first: Batch,
    /** Must call back, and not before it returns. */
    private readonly send: (batch: Batch, done: (wipedOut?: WipedOut) => void) => void,
    private readonly done: () => void,
  ) {}

  resend(wipedOut: WipedOut): void {
    this.enqueue(this.first, wipedOut);
    this.advance();
  }

  private enqueue(sent: Batch, { root, passed, untried }: WipedOut): void {
    if (root) this.queue.push({ ...sent, parts: [] });
    const isFew = passed.length + untried.length <= FEW_PARTS && sent === this.first;
    const canWait = this.passed !== undefined && !isFew;
    if (canWait) this.passed = this.passed!.concat(passed);
    const parts = canWait ? untried : [...passed, ...untried];
    const isNearlyDone = parts.length <= FEW_PARTS && parts.length < sent.parts.length;
    for (const some of isNearlyDone ? [parts] : halves(parts)) this.push(some);
  }

  private push(parts: readonly CallPart[]): void {
    if (parts.length > 0) this.queue.push({ ...this.first, root: undefined, parts });
  }

  private advance(): void {
    if (this.inFlight + this.queue.length === 0) {
      // If one of these fails after all, errors do not come in order, and halving does better.
      this.push(this.passed ?? []);
      this.passed = undefined;
      if (this.queue.length === 0) return this.done();
    }
    while (this.inFlight < MAX_IN_FLIGHT && this.queue.length > 0) {
      const batch = this.queue.shift()!;
      this.inFlight++;
      this.send(batch, (wipedOut) => {
        this.inFlight--;
        if (wipedOut) this.enqueue(batch, wipedOut);
        this.advance();
      });
    }
  }
}

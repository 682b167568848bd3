import type { CallFault } from './diagnose-call.js';

/** Past this many calls the counts are halved, so that the share follows a change. */
const REMEMBERED_CALLS = 200;
/** A run of good calls ends an episode once it is this unlikely to be luck. */
const LUCK = 0.001;
const LONGEST_RUN = 100;

export type Symptom = CallFault['symptom'] | 'slow';

/** Times are in milliseconds since 1970. */
export interface EpisodeReport extends Omit<CallFault, 'symptom'> {
  readonly symptom: Symptom;
  readonly since: number;
  readonly lastAt: number;
  readonly bad: number;
  readonly calls: number;
}

/**
 * The calls since one first showed a symptom. It is not a fixed window, which would hide a fresh
 * fault among earlier good calls, and go on showing one that is mended.
 */
export class Episode {
  private readonly since = Date.now();
  private lastAt = this.since;
  private bad = 0;
  /** Up to the last bad one. */
  private calls = 0;
  private goodRun = 0;
  private neededRun = 0;
  private fault: Omit<CallFault, 'symptom'> = { reason: '' };

  constructor(private readonly symptom: Symptom) {}

  addBad(fault: Omit<CallFault, 'symptom'>): void {
    this.fault = fault;
    this.lastAt = Date.now();
    this.bad += 1;
    this.calls += this.goodRun + 1;
    this.goodRun = 0;
    if (this.calls > REMEMBERED_CALLS) [this.bad, this.calls] = [this.bad / 2, this.calls / 2];
    // Two good calls are assumed, or a single bad one would mean that all are.
    const share = this.bad / (this.calls + 2);
    this.neededRun = Math.min(Math.log(LUCK) / Math.log(1 - share), LONGEST_RUN);
  }

  /** True if that ends it. */
  addGood(): boolean {
    return ++this.goodRun >= this.neededRun;
  }

  report(): EpisodeReport {
    const { symptom, since, lastAt, bad, fault } = this;
    const { reason, code } = fault;
    return { symptom, since, lastAt, bad, calls: this.calls + this.goodRun, reason, code };
  }
}

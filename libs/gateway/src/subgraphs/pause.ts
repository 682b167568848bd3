import { callFailure } from './call-failure.js';

export interface Cancellable {
  cancel(): void;
}

/** A call's wait for a free slot or for its retry, which ends at once if its client leaves. */
export class Pause implements Cancellable {
  /** True if `wake` ended it, and false if its time ran out. */
  readonly over: Promise<boolean>;
  private resolve!: (woken: boolean) => void;
  private reject!: (failure: Error) => void;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly subgraph: string,
    ms: number,
    /** Called as it ends, before anything else can run. */
    private readonly onEnd?: () => void,
  ) {
    this.over = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.timer = setTimeout(() => this.end(() => this.resolve(false)), ms);
  }

  wake(): void {
    this.end(() => this.resolve(true));
  }

  cancel(): void {
    this.end(() => this.reject(callFailure('REQUEST_CANCELLED', this.subgraph)));
  }

  private end(settle: () => void): void {
    clearTimeout(this.timer);
    this.onEnd?.();
    settle();
  }
}

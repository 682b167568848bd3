/** Runs a task one at a time. Requests made during a run are all served by the one run after it. */
export class CoalescedTask {
  private running: Promise<void> = Promise.resolve();
  private next: Promise<void> | undefined;

  constructor(
    private readonly task: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves when a run that began after this call has ended. Never rejects. */
  request(): Promise<void> {
    return (this.next ??= this.exclusive(() => {
      this.next = undefined;
      return this.task().catch(this.onError);
    }));
  }

  /** Runs other work between two runs. */
  exclusive<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.running.then(work);
    const ignore = (): void => undefined;
    this.running = result.then(ignore, ignore);
    return result;
  }

  /** Resolves when every run requested so far has ended. */
  idle(): Promise<void> {
    return this.running;
  }
}

/** Work that pauses between small pieces, so that a caller may let other things run. */
export type Work<Result = void> = Generator<void, Result, void>;

export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

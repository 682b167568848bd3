import type { CircuitBreakerSettings } from '../../../../config/src/index.js';

export type CircuitState = 'closed' | 'open' | 'half-open';

/** Spares a failing subgraph: once open, one trial call passes per period until one succeeds. */
export class CircuitBreaker {
  private failuresInARow = 0;
  private nextTrialAt = 0;

  constructor(
    private readonly settings: CircuitBreakerSettings,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** `half-open`: the next call is a trial. */
  get state(): CircuitState {
    if (!this.isOpen()) return 'closed';
    return this.now() < this.nextTrialAt ? 'open' : 'half-open';
  }

  admits(): boolean {
    if (!this.isOpen()) return true;
    if (this.state === 'open') return false;
    this.postponeTrial();
    return true;
  }

  recordSuccess(): void {
    this.failuresInARow = 0;
  }

  recordFailure(): void {
    this.failuresInARow += 1;
    // Only on opening: calls that were already under way must not put the trial off.
    if (this.failuresInARow === this.settings.failures) this.postponeTrial();
  }

  isOpen(): boolean {
    return this.settings.failures > 0 && this.failuresInARow >= this.settings.failures;
  }

  private postponeTrial(): void {
    this.nextTrialAt = this.now() + this.settings.resetAfter;
  }
}

import type { CircuitBreakerSettings } from '../../../../config/src/index.js';

/** Spares a failing subgraph: once open, one trial call passes per period until one succeeds. */
export class CircuitBreaker {
  private failuresInARow = 0;
  private nextTrialAt = 0;

  constructor(
    private readonly settings: CircuitBreakerSettings,
    private readonly now: () => number = () => performance.now(),
  ) {}

  admits(): boolean {
    if (!this.isOpen()) return true;
    if (this.now() < this.nextTrialAt) return false;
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

import type { RetrySettings } from '../../../../config/src/index.js';

/** The most retries that can be saved up, and what a subgraph starts with. */
const MAX_SAVED = 100;
const FIRST_SAVED = 10;

/** Decides when one subgraph's failed queries are sent again. Its budget keeps retries from multiplying an outage's load. */
export class RetryPolicy {
  private saved = FIRST_SAVED;
  private refilledAt: number;

  constructor(
    private readonly settings: RetrySettings,
    private readonly now: () => number = () => performance.now(),
    private readonly random: () => number = Math.random,
  ) {
    this.refilledAt = now();
  }

  recordSuccess(): void {
    this.saved = Math.min(this.saved + this.settings.budgetRatio, MAX_SAVED);
  }

  /** Spends one retry and gives the pause before it, or undefined if there is to be none. */
  pauseBefore(retry: number, timeLeft: number, retryAfter?: string): number | undefined {
    const { maxRetries, delay, maxDelay } = this.settings;
    const asked = millisecondsOf(retryAfter);
    if (retry > maxRetries || asked > maxDelay) return undefined;
    const longest = Math.min(delay * 2 ** (retry - 1), maxDelay);
    const backoff = (longest * (1 + this.random())) / 2;
    // Added, so that calls which were all told the same time do not come back together.
    const pause = Math.ceil(Math.min(asked + backoff, maxDelay));
    return pause < timeLeft && this.spend() ? pause : undefined;
  }

  private spend(): boolean {
    const now = this.now();
    const refill = ((now - this.refilledAt) / 1000) * this.settings.budgetPerSecond;
    const ceiling = Math.max(FIRST_SAVED, this.settings.budgetPerSecond);
    this.refilledAt = now;
    if (this.saved < ceiling) this.saved = Math.min(this.saved + refill, ceiling);
    if (this.saved < 1) return false;
    this.saved -= 1;
    return true;
  }
}

/** `Retry-After` is seconds or a date. Anything else asks for nothing. */
function millisecondsOf(retryAfter = ''): number {
  if (/^\d+(\.\d+)?$/.test(retryAfter)) return Number(retryAfter) * 1000;
  return /GMT$/.test(retryAfter) ? Math.max(Date.parse(retryAfter) - Date.now(), 0) || 0 : 0;
}

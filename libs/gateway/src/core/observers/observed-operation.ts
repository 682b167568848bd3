import type { GraphQLFormattedError } from 'graphql';
import type { GatewayRequest, OperationProgress } from '../request/gateway-request.js';
import { errorsIn, type ResultPart } from '../request/outcome.js';

/** `error`: it ran, with errors. `refused`: it did not run. */
export type OperationOutcome = 'success' | 'error' | 'refused';

export interface OperationListener {
  /** A subscription was let in. It ends like any operation. */
  onSubscription(operation: ObservedOperation): void;
  /** The errors that a client is about to get. */
  onErrors(errors: readonly GraphQLFormattedError[]): void;
  onOperationEnd(operation: ObservedOperation): void;
}

/** One operation, as observers see it. Times are by `performance.now()`. */
export class ObservedOperation implements OperationProgress {
  readonly startedAt = performance.now();
  /** Undefined if it was refused before it had passed the guards. */
  admittedAt: number | undefined;
  endedAt = 0;
  outcome: OperationOutcome = 'success';
  firstError: GraphQLFormattedError | undefined;
  /** Whether it was let in as a subscription. */
  isSubscribed = false;
  private hasResult = false;

  constructor(
    private readonly observer: OperationListener,
    readonly request: GatewayRequest,
  ) {}

  admit(): void {
    this.admittedAt = performance.now();
  }

  subscribe(): void {
    this.isSubscribed = true;
    this.observer.onSubscription(this);
  }

  noteResult(result: ResultPart): void {
    if (result.errors ?? result.incremental ?? result.completed) {
      this.noteErrors(errorsIn(result), this.hasResult || 'data' in result ? 'error' : 'refused');
    }
    this.hasResult = true;
  }

  end(): void {
    const { cancelReason } = this.request;
    // The reason that a plugin gives for ending a subscription is sent without being a result.
    if (cancelReason && this.isSubscribed) this.noteErrors([cancelReason], 'error');
    this.endedAt = performance.now();
    this.observer.onOperationEnd(this);
  }

  private noteErrors(errors: readonly GraphQLFormattedError[], outcome: OperationOutcome): void {
    if (errors.length === 0) return;
    this.outcome = outcome;
    this.firstError ??= errors[0];
    this.observer.onErrors(errors);
  }
}

import type { CallListener } from './observed-call.js';
import type { OperationListener } from './observed-operation.js';

/** Watches traffic and changes nothing. Unlike a plugin it adds no step to a request's path. */
export interface GatewayObserver extends Partial<OperationListener & CallListener> {
  /** While false, it is told nothing. Read when it is added, and after each change of the settings. */
  readonly enabled: boolean;
}

import type { GraphQLFormattedError } from 'graphql';
import type { ObservedCall } from './observed-call.js';
import type { ObservedOperation } from './observed-operation.js';

/** Watches traffic and changes nothing. Unlike a plugin it adds no step to a request's path. */
export interface GatewayObserver {
  /** While false, it is told nothing. Read when it is added, and after each change of the settings. */
  readonly enabled: boolean;
  /** A subscription was let in. It ends like any operation. */
  onSubscription?(operation: ObservedOperation): void;
  /** The errors that a client is about to get. */
  onErrors?(errors: readonly GraphQLFormattedError[]): void;
  onOperationEnd?(operation: ObservedOperation): void;
  /** For a call that was meant for the subgraph itself: not one served by the cache or a plugin. */
  onCallEnd?(call: ObservedCall): void;
}

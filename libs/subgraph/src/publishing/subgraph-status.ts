import type { Observable } from 'rxjs';

export interface PublicationState {
  readonly federationName: string;
  readonly schemaName: string;
  /**
   * - `pending`: the app is not listening yet, or the first attempt is under way.
   * - `published`: the registry holds this definition.
   * - `polled`: there is no registry, and gateways read `_schemaDefinition`.
   * - `retrying`: Redis cannot be reached, or refuses writes.
   * - `refused`: the version label stands for other SDL.
   * - `removed`: an operator took the service out of the federation.
   * - `released`: the app has shut down.
   */
  readonly status:
    'pending' | 'published' | 'polled' | 'retrying' | 'refused' | 'removed' | 'released';
  /** Why it is not published. Never holds a credential. */
  readonly error?: string;
}

/** Inject this to see how publishing goes, as in a health check. One state for each federation. */
export abstract class SubgraphStatus {
  abstract readonly current: readonly PublicationState[];
  /** The current states, then each change. */
  abstract readonly changes$: Observable<readonly PublicationState[]>;
}

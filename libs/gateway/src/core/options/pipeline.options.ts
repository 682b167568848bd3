import type { RequestOrigin } from '../request/gateway-request.js';

export interface PipelineOptions {
  /**
   * Gives values for `$contextData:`, and for the context of guards and of the gateway's own
   * resolvers. Runs once for each operation, before the guards; it may throw to refuse it.
   */
  context?(origin: RequestOrigin): object | undefined | Promise<object | undefined>;
  /**
   * Decorators for root fields that have no method here, as in `{ 'Mutation.login': [Public()] }`.
   * Global guards and interceptors read them through `Reflector`.
   */
  fieldMetadata?: Readonly<Record<string, readonly MethodDecorator[]>>;
}

import type { RequestOrigin } from '../request/gateway-request.js';

export interface PipelineOptions {
  /**
   * Gives values for `$contextData:`, and for the context of guards and of the gateway's own
   * resolvers. Runs once for each operation, before the guards; it may throw to refuse it.
   */
  context?(origin: RequestOrigin): object | undefined | Promise<object | undefined>;
}

import { formatDiagnostic, type Diagnostic } from '../../../../composer/src/index.js';
import type { GatewaySettingsHost } from '../../core/index.js';
import { AdminError, type AdminResponse } from '../admin-route.js';

export function success(data?: unknown): AdminResponse {
  return { body: { success: true, data } };
}

export function assertComposes(errors: readonly Diagnostic[]): void {
  if (errors.length === 0) return;
  const details = errors.map((error) => ({ ...error, message: formatDiagnostic(error) }));
  throw new AdminError(400, details[0].message, details);
}

/** With nothing to compose it with, any submission would pass. */
export function assertTakesSubmissions({ current, options }: GatewaySettingsHost): void {
  if (!current.supergraphFile || current.redis || options.registry) return;
  throw new AdminError(
    409,
    'This gateway serves a supergraph file and has no registry. Check the SDL where that file is built, with `nest-federation compose`.',
  );
}

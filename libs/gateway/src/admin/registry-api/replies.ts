import { type Diagnostic, formatDiagnostic } from '../../../../composer/src/index.js';
import { AdminError, type AdminReply } from '../admin-route.js';

export function success(data?: unknown): AdminReply {
  return { body: { success: true, data } };
}

export function assertComposes(errors: readonly Diagnostic[]): void {
  if (errors.length === 0) return;
  const details = errors.map((error) => ({ ...error, message: formatDiagnostic(error) }));
  throw new AdminError(400, details[0].message, details);
}

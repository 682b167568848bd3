import type { Diagnostic } from '../../../composer/src/index.js';
import { maskUrl } from '../../../config/src/index.js';

const LAST_GOOD_STAYS = 'Until it is mended, the last good version stays in use, if there is one.';

const error = (code: string, message: string, remedy: string, subgraph?: string): Diagnostic => ({
  severity: 'error',
  code,
  message,
  remedy,
  subgraph,
});

/** What can go wrong before the composer sees a definition. */
export const diagnosticFor = {
  registryUnreachable: (cause: string): Diagnostic =>
    error(
      'REGISTRY_UNREACHABLE',
      `Redis cannot be read: ${cause}`,
      'Until it can be read, the last good definitions stay in use, if there are any.',
    ),

  serviceUnreachable: (name: string, url: string, cause: string): Diagnostic =>
    error(
      'SERVICE_UNREACHABLE',
      `The schema of "${name}" cannot be fetched from ${maskUrl(url)}: ${cause}`,
      'Check its address and that it is running, or give it a SchemaFile.',
      name,
    ),

  notPublished: (name: string): Diagnostic =>
    error(
      'DEFINITION_MISSING',
      `The registry has no definition of "${name}".`,
      'Start the service so that it publishes. To drop it, run `nest-federation remove`.',
      name,
    ),

  unreadable: (name: string, cause: string): Diagnostic =>
    error('DEFINITION_UNREADABLE', cause, LAST_GOOD_STAYS, name),

  versionsConflict: (name: string, cause: string): Diagnostic =>
    error(
      'VERSIONS_INCOMPATIBLE',
      `The running versions of "${name}" cannot be served together: ${cause}`,
      'Finish the rollout or roll it back.',
      name,
    ),

  hostNotAllowed: (name: string, url: string): Diagnostic =>
    error(
      'HOST_NOT_ALLOWED',
      `"${name}" published the address ${maskUrl(url)}, which AllowedHosts does not allow.`,
      'Publish another Url, add its host to AllowedHosts, or give its address in RemoteSchemas.',
      name,
    ),

  noAddress: (name: string, cause: string): Diagnostic => ({
    ...error(
      'ADDRESS_UNKNOWN',
      `The address of "${name}" cannot be found: ${cause}.`,
      'Give it a Url in RemoteSchemas or in its publication, or provide a ServiceDiscovery.',
      name,
    ),
    severity: 'warning',
  }),

  fileUnreadable: (cause: string): Diagnostic => error('FILE_UNREADABLE', cause, LAST_GOOD_STAYS),

  rulesNotApplied: (path: string): Diagnostic => ({
    ...error(
      'RULES_NOT_APPLIED',
      `${path} is served as it is. The extension files, renames and ignore rules in the settings hold only if it was composed with them.`,
      'Write it again with `nest-federation compose`, which applies them.',
    ),
    severity: 'warning',
  }),

  removalBlocked: (name: string): Diagnostic =>
    error(
      'REMOVAL_BLOCKED',
      `"${name}" was removed, but is still served because the graph does not compose without it.`,
      'Take away what depends on it, or publish it again.',
      name,
    ),

  composerFailed: (cause: string): Diagnostic =>
    error(
      'COMPOSITION_FAILED',
      `Composition failed unexpectedly: ${cause}`,
      'Report this as a bug in nest-federation, with the SDL.',
    ),

  nothingToServe: (): Diagnostic =>
    error(
      'NO_SERVICES',
      'There is no service with a schema.',
      'Start a service that publishes to this federation, or list one in RemoteSchemas.',
    ),
};

import { isDeepStrictEqual } from 'node:util';
import type { GatewaySettings } from '../../../../config/src/index.js';

/**
 * Connections, routes and ports are set up once. Copies their settings from `running` over
 * `edited`, and names those that differed.
 */
export function keepStartSettings(edited: GatewaySettings, running: GatewaySettings): string[] {
  return [
    ...keep(edited, running, '', ['federationName', 'redis', 'supergraphFile', 'snapshotFile']),
    ...keep(edited.http, running.http, 'Http.', ['path']),
    ...keep(edited.limits, running.limits, 'Limits.', ['maxDefinitionBytes']),
    ...keep(edited.cache, running.cache, 'Cache.', ['redis', 'maxMemoryBytes']),
    ...keep(edited.admin, running.admin, 'Admin.', ['host', 'port']),
    ...keep(edited.observability, running.observability, 'Observability.', ['meta']),
  ];
}

function keep<Section>(
  edited: Section,
  running: Section,
  prefix: string,
  keys: readonly (keyof Section & string)[],
): string[] {
  const differing = keys.filter((key) => !isDeepStrictEqual(edited[key], running[key]));
  for (const key of differing) edited[key] = running[key];
  return differing.map((key) => prefix + key[0].toUpperCase() + key.slice(1));
}

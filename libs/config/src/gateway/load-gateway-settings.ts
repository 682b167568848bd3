import type { SettingsInput } from '../common/settings-input.js';
import { buildSettings, placeOf } from '../reader/build-settings.js';
import { readSources, type SettingsSources } from '../reader/read-sources.js';
import { SettingsError } from '../reader/settings.error.js';
import { GatewaySettings } from './gateway.settings.js';
import type { RemoteSchemaSettings } from './remote-schema.settings.js';

export const GATEWAY_SECTION = 'GraphQLGatewayModuleOptions';

export interface GatewaySettingsInput extends SettingsInput<
  Omit<GatewaySettings, 'remoteSchemas'>
> {
  /** Services by name, in order of precedence: an address, or an object. */
  remoteSchemas?: Record<string, string | SettingsInput<RemoteSchemaSettings> | undefined>;
}

/** A gateway's settings, with defaults applied and paths absolute. Throws a `SettingsError`. */
export function loadGatewaySettings(
  sources: SettingsSources<GatewaySettingsInput> = {},
): GatewaySettings {
  const given = readSources(GATEWAY_SECTION, GatewaySettings, sources);
  const settings = buildSettings(given, GatewaySettings);
  const named = given.kind === 'object' && given.members.get('federationName')?.kind === 'value';
  if (settings.redis && !named) {
    throw new SettingsError([
      `${placeOf(settings)}: "FederationName" is missing. Name the federation to read from Redis.`,
    ]);
  }
  return settings;
}

import { didYouMean } from '../../../common/src/index.js';
import type { SettingsInput } from '../common/settings-input.js';
import { buildSettings, placeOf } from '../reader/build-settings.js';
import type { Given } from '../reader/given.js';
import { readSources, type SettingsSources } from '../reader/read-sources.js';
import { SettingsError } from '../reader/settings.error.js';
import { SubgraphSettings } from './subgraph.settings.js';

export const SUBGRAPH_SECTION = 'GraphQLModuleOptions';

export type SubgraphSettingsInput = SettingsInput<SubgraphSettings>;

/** One service's settings: `federations` holds its own entries alone. Throws a `SettingsError`. */
export function loadSubgraphSettings(
  sources: SettingsSources<SubgraphSettingsInput> = {},
): SubgraphSettings {
  const given = readSources(SUBGRAPH_SECTION, SubgraphSettings, sources);
  const settings = buildSettings(keepOwnFederations(given), SubgraphSettings);
  checkFederations(settings);
  return settings;
}

/** Picks before validating, so that another service's unset variable does not stop this one. */
function keepOwnFederations(given: Given): Given {
  const wanted = schemaNameIn(given);
  if (given.kind !== 'object' || wanted === undefined) return given;
  const federations = given.members.get('federations');
  if (federations?.kind !== 'list') return given;

  const picked = given.members.get('schemaName') as Given;
  const items = federations.items.flatMap((entry): Given[] => {
    if (entry.kind !== 'object') return [entry];
    // An entry with no name of its own belongs to whichever service reads it.
    const members = new Map([['schemaName', picked], ...entry.members]);
    return (schemaNameIn(entry) ?? wanted) === wanted ? [{ ...entry, members }] : [];
  });
  if (items.length === 0 && federations.items.length > 0) {
    const names = [...new Set(federations.items.flatMap((entry) => schemaNameIn(entry) ?? []))];
    throw new SettingsError([
      `${federations.place}: no entry has the SchemaName "${wanted}".${didYouMean(wanted, names)} The names here are ${names.join(', ')}.`,
    ]);
  }
  return {
    ...given,
    members: new Map(given.members).set('federations', { ...federations, items }),
  };
}

function schemaNameIn(given: Given): string | undefined {
  const name = given.kind === 'object' ? given.members.get('schemaName') : undefined;
  return name?.kind === 'value' ? String(name.value) : undefined;
}

function checkFederations({ federations }: SubgraphSettings): void {
  if (federations.length === 0) {
    throw new SettingsError([
      `There is no federation to publish to. List one under ${SUBGRAPH_SECTION}.Federations in federations.json (looked for in ${process.cwd()}), or pass "federations" or "configFile" to SubgraphModule.forRoot().`,
    ]);
  }
  for (const entry of federations) {
    const first = federations.find((other) => other.federationName === entry.federationName);
    if (!first || first === entry) continue;
    const problem =
      first.schemaName === entry.schemaName
        ? `"${entry.schemaName}" is listed twice for "${entry.federationName}". Keep one entry.`
        : `several services are listed for "${entry.federationName}" ("${first.schemaName}", "${entry.schemaName}"). Say which this is: SubgraphModule.forRoot({ schemaName }).`;
    throw new SettingsError([`${placeOf(entry)}: ${problem}`]);
  }
}

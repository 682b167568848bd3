import { JsonFile } from './json-file.js';
import type { Project } from './project.js';

interface Settings {
  $schema: string;
  GraphQLModuleOptions: {
    Federations?: { FederationName?: string; SchemaName?: string; Url?: string }[];
  };
  GraphQLGatewayModuleOptions: { FederationName?: string };
}

const USUAL_FILE = 'federations.json';
const REDIS = '${REDIS_URL:-redis://127.0.0.1:6379}';

/** The federation that the project's settings name already, if any. */
export function knownFederation({ tree }: Project): string | undefined {
  const { GraphQLModuleOptions: services, GraphQLGatewayModuleOptions: gateway } =
    new JsonFile<Settings>(tree, USUAL_FILE).content;
  return gateway?.FederationName ?? services?.Federations?.[0]?.FederationName;
}

/** The services of a monorepo share one file, in which each has its entry. */
export function addServiceSettings(project: Project, federation: string, schemaName: string): void {
  const file = open(project, USUAL_FILE);
  const section = file.content.GraphQLModuleOptions;
  const entries = section?.Federations ?? [];
  if (entries.some((each) => each.FederationName === federation && each.SchemaName === schemaName))
    return;
  const variable = `${schemaName.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&')}_URL`;
  const Url = `\${${variable}:-http://127.0.0.1:3000/graphql}`;
  const entry = { FederationName: federation, SchemaName: schemaName, Url };
  if (!section) file.set(['GraphQLModuleOptions', 'Redis'], REDIS);
  file.set(['GraphQLModuleOptions', 'Federations', -1], entry);
}

/** Gives the file's path if it is not the usual one, which holds the settings of one gateway only. */
export function addGatewaySettings(project: Project, federation: string): string | undefined {
  const taken = new JsonFile<Settings>(project.tree, USUAL_FILE).content
    .GraphQLGatewayModuleOptions;
  const isOthers = taken !== undefined && (taken.FederationName ?? federation) !== federation;
  const file = open(project, isOthers ? `federations.${project.name}.json` : USUAL_FILE);
  if (!file.content.GraphQLGatewayModuleOptions) {
    file.set(['GraphQLGatewayModuleOptions'], { FederationName: federation, Redis: REDIS });
  }
  return isOthers ? file.path : undefined;
}

function open({ tree }: Project, path: string): JsonFile<Settings> {
  const file = new JsonFile<Settings>(tree, path);
  if (!file.content.$schema)
    file.set(['$schema'], './node_modules/nest-federation/federations.schema.json');
  return file;
}

import { type Command, Option } from 'commander';
import { printPublicSchema, printSupergraph } from '../../../supergraph/src/index.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import type { Federation } from '../registry/federation.js';

interface SchemaOptions {
  readonly name?: string;
  readonly version?: string;
  readonly supergraph?: boolean;
  readonly profile?: string;
}

export function register(program: Command): void {
  const command = program
    .command('schema')
    .description("print the public schema, the supergraph or one service's SDL")
    .addOption(
      new Option('--name <name>', 'the SDL of this service').conflicts(['supergraph', 'profile']),
    )
    .option('--version <version>', 'with --name: this version, by label or id')
    .addOption(
      new Option('--supergraph', 'the supergraph, which a gateway can serve').conflicts('profile'),
    )
    .option('--profile <profile>', 'what this visibility profile sees');
  actOnFederation(command, printSchema);
}

async function printSchema(federation: Federation, options: SchemaOptions): Promise<Report> {
  const { name, version, profile } = options;
  if (name !== undefined) {
    const sdl = version === undefined ? await federation.unpublishedSdl(name) : undefined;
    if (sdl !== undefined) return { text: sdl, json: { name, sdl } };
    const { document, extensionDocuments, id } = await federation.definition(name, version);
    return { text: document, json: { name, id, sdl: document, extensionDocuments } };
  }
  if (version !== undefined) throw new Error('--version is that of one service. Add --name.');

  const supergraph = await federation.supergraph(profile);
  const schema = profile === undefined ? supergraph.schema : supergraph.schemaFor(profile);
  const sdl = options.supergraph ? printSupergraph(supergraph) : printPublicSchema(schema);
  return { text: sdl, json: { sdl }, warning: federation.omissions };
}

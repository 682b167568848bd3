import { Option, type Command } from 'commander';
import { formatDiagnostic, loadSupergraph, type Composition } from '../../../composer/src/index.js';
import { readTextFile } from '../../../config/src/index.js';
import {
  composeOffers,
  createMember,
  GatewaySettingsHost,
  offerOf,
  openRegistry,
  readPublications,
} from '../../../gateway/src/index.js';
import { printSupergraph } from '../../../supergraph/src/index.js';
import { readDefinitions } from '../definitions-folder.js';
import { checkGenerated, writeGenerated } from '../generated-file.js';

interface ComposeOptions {
  readonly config: readonly string[];
  readonly definitions?: string;
  readonly write?: boolean;
  readonly check?: boolean;
}

export function register(program: Command): void {
  program
    .command('compose')
    .description("print a gateway's supergraph, or list every error and exit 1")
    .requiredOption(
      '--config <files...>',
      "the gateway's settings; several with --write or --check",
    )
    .option('--definitions <folder>', 'take what "export" wrote there in place of Redis')
    .option('--write', "write each gateway's SupergraphFile")
    .addOption(new Option('--check', 'exit 1 if a SupergraphFile is stale').conflicts('write'))
    .action(composeGateways);
}

async function composeGateways(options: ComposeOptions): Promise<void> {
  const { config: configFiles, write, check } = options;
  if (configFiles.length > 1 && !write && !check) {
    throw new Error('Only one supergraph can be printed. Give one --config, or add --write.');
  }
  for (const configFile of configFiles) {
    const settings = new GatewaySettingsHost({ configFile });
    const { supergraphFile } = settings.current;
    if ((write || check) && !supergraphFile) {
      throw new Error(`${configFile}: "SupergraphFile" is missing. Name the file to compose.`);
    }

    const { supergraph, diagnostics } = await compose(settings, options);
    for (const diagnostic of diagnostics) console.error(formatDiagnostic(diagnostic));
    if (!supergraph) {
      console.error(`${configFile} does not compose.`);
      process.exitCode = 1;
      continue;
    }
    const text = `${printSupergraph(supergraph).trimEnd()}\n`;
    if (supergraphFile && check) checkGenerated(supergraphFile, text, 'Run with --write instead.');
    else if (supergraphFile && write) writeGenerated(supergraphFile, text);
    else process.stdout.write(text);
  }
}

async function compose(
  settings: GatewaySettingsHost,
  options: ComposeOptions,
): Promise<Composition> {
  const { federationName, redis, remoteSchemas, supergraphFile } = settings.current;
  if (options.definitions) {
    const offers = readDefinitions(options.definitions, federationName).map((definition) =>
      offerOf(createMember(definition.name, 'registry', [definition])),
    );
    return composeOffers(settings, { offers, lastGood: [] });
  }
  if (redis) {
    const registry = openRegistry(settings);
    const publications = readPublications(registry, federationName);
    return composeOffers(settings, await publications.finally(() => registry.close()));
  }
  const hasSources = Object.keys(remoteSchemas).length > 0;
  if (supergraphFile && !hasSources && !options.write && !options.check) {
    return loadSupergraph({ name: supergraphFile, text: readTextFile(supergraphFile) });
  }
  return composeOffers(settings);
}

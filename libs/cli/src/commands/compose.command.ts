import { Option, type Command } from 'commander';
import { formatDiagnostic, loadSupergraph, type Composition } from '../../../composer/src/index.js';
import {
  loadGatewaySettings,
  readTextFile,
  type GatewaySettings,
} from '../../../config/src/index.js';
import {
  composeStrictly,
  type PostQuery,
  createSubgraphState,
  updateOf,
  openRegistry,
  readPublications,
} from '../../../graph/src/index.js';
import { printSupergraph } from '../../../supergraph/src/index.js';
import { readDefinitions } from '../io/definitions-folder.js';
import { checkGenerated, writeGenerated } from '../io/generated-file.js';
import { withPolling } from '../io/polling.js';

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
    const settings = loadGatewaySettings({ file: configFile });
    const { supergraphFile } = settings;
    if ((write || check) && !supergraphFile) {
      throw new Error(`${configFile}: "SupergraphFile" is missing. Name the file to compose.`);
    }

    const { supergraph, diagnostics } = await withPolling({ configFile }, (post) =>
      compose(settings, post, options),
    );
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
  settings: GatewaySettings,
  post: PostQuery,
  options: ComposeOptions,
): Promise<Composition> {
  const { federationName, redis, remoteSchemas, supergraphFile } = settings;
  const config = { current: settings, options: {} };
  if (options.definitions) {
    const updates = readDefinitions(options.definitions, federationName).map((definition) =>
      updateOf(createSubgraphState(definition.name, 'registry', [definition])),
    );
    return composeStrictly(config, post, { updates, lastGood: [] });
  }
  if (redis) {
    const registry = openRegistry(config);
    const publications = readPublications(registry, federationName);
    return composeStrictly(config, post, await publications.finally(() => registry.close()));
  }
  const hasSources = Object.keys(remoteSchemas).length > 0;
  if (supergraphFile && !hasSources && !options.write && !options.check) {
    return loadSupergraph(
      { name: supergraphFile, text: readTextFile(supergraphFile) },
      { contracts: config.current.visibility.contracts },
    );
  }
  return composeStrictly(config, post);
}

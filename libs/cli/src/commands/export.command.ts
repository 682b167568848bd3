import type { Command } from 'commander';
import { definitionFile } from '../io/definitions-folder.js';
import { checkGenerated, writeGenerated } from '../io/generated-file.js';

interface ExportOptions {
  readonly out: string;
  readonly check?: boolean;
}

export function register(program: Command): void {
  program
    .command('export')
    .description("write Nest services' definitions, one per federation, without opening a port")
    .argument(
      '<modules...>',
      "each service's compiled root module, as FILE or FILE#ExportName, or its bundle",
    )
    .requiredOption('--out <folder>', 'where the definitions go')
    .option('--check', 'write nothing, and exit 1 if a file is stale')
    .action(exportServices);
}

async function exportServices(modules: string[], { out, check }: ExportOptions): Promise<void> {
  const { definitionsIn } = await import('../io/compiled-service.js');
  let leftRunning = false;
  for (const specifier of modules) {
    const { definitions, isRunning } = await definitionsIn(specifier);
    leftRunning ||= isRunning;
    for (const exported of definitions) {
      const { path, text } = definitionFile(out, exported.federationName, exported.definition);
      if (check) checkGenerated(path, text, 'Run this command without --check.');
      else writeGenerated(path, text);
    }
  }
  // An app that started itself cannot be closed from here, and may hold connections.
  if (leftRunning) process.stdout.write('', () => process.exit());
}

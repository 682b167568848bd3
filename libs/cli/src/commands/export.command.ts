import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Type } from '@nestjs/common';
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
    .argument('<modules...>', "each service's compiled root module, as FILE or FILE#ExportName")
    .requiredOption('--out <folder>', 'where the definitions go')
    .option('--check', 'write nothing, and exit 1 if a file is stale')
    .action(exportServices);
}

async function exportServices(modules: string[], { out, check }: ExportOptions): Promise<void> {
  const { exportDefinitions } = await import('../../../subgraph/src/index.js');
  for (const specifier of modules) {
    for (const exported of await exportDefinitions(await loadRootModule(specifier))) {
      const { path, text } = definitionFile(out, exported.federationName, exported.definition);
      if (check) checkGenerated(path, text, 'Run this command without --check.');
      else writeGenerated(path, text);
    }
  }
}

async function loadRootModule(specifier: string): Promise<Type> {
  const [file, name] = specifier.split('#');
  if (!existsSync(file))
    throw new Error(`${file}: there is no such file. Build the service first.`);
  const exports = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
  const modules = Object.keys(exports).filter((key) => isModule(exports[key]));
  const chosen = name ?? (modules.length === 1 ? modules[0] : 'AppModule');
  if (modules.includes(chosen)) return exports[chosen] as Type;
  throw new Error(
    modules.length === 0
      ? `${file} exports no Nest module. Name the compiled file of the service's root module.`
      : `${file} exports ${modules.join(', ')}. Choose the root module, as in ${file}#${modules[0]}.`,
  );
}

function isModule(value: unknown): boolean {
  return typeof value === 'function' && Reflect.hasMetadata('imports', value);
}

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Type } from '@nestjs/common';
import {
  catchDefinitions,
  exportDefinitions,
  type FederationDefinition,
} from '../../../subgraph/src/index.js';

type Exports = Record<string, unknown>;

interface CompiledService {
  readonly definitions: readonly FederationDefinition[];
  /** Whether the file started the app itself. It is then held just before it would listen. */
  readonly isRunning: boolean;
}

/** Reads a file that exports a root module, or a bundle, which exports nothing and starts its app. */
export async function definitionsIn(specifier: string): Promise<CompiledService> {
  const [file, name] = specifier.split('#');
  if (!existsSync(file))
    throw new Error(`${file}: there is no such file. Build the service first.`);
  const hook = catchDefinitions();
  const started = hook.caught.then((definitions) => ({ definitions, isRunning: true }));
  const found = await Promise.race([
    started,
    rootModuleIn(file, name).then((root) => root ?? noApp(file)),
  ]).finally(hook.remove);
  if (typeof found !== 'function') return found;
  return { definitions: await exportDefinitions(found), isRunning: false };
}

async function rootModuleIn(file: string, name: string | undefined): Promise<Type | undefined> {
  const namespace = (await import(pathToFileURL(resolve(file)).href)) as Exports;
  // Node cannot see the names that a CommonJS bundle exports.
  const exports = { ...(typeof namespace.default === 'object' && namespace.default), ...namespace };
  const modules = Object.keys(exports).filter((key) => isModule(exports[key]));
  if (modules.length === 0) return undefined;
  const chosen = name ?? (modules.length === 1 ? modules[0] : 'AppModule');
  if (modules.includes(chosen)) return exports[chosen] as Type;
  throw new Error(
    `${file} exports ${modules.join(', ')}. Choose the root module, as in ${file}#${modules[0]}.`,
  );
}

const START_PATIENCE_MS = 120_000;

/** Rejects once the file has nothing left to do, or has had long enough to start an app. */
function noApp(file: string): Promise<never> {
  return new Promise((_resolve, reject) => {
    const message = `${file} exports no Nest module, and starts no app with SubgraphModule. Name the compiled file of the service's root module.`;
    const fail = (): void => reject(new Error(message));
    process.once('beforeExit', fail);
    setTimeout(fail, START_PATIENCE_MS).unref();
  });
}

function isModule(value: unknown): boolean {
  return typeof value === 'function' && Reflect.hasMetadata('imports', value);
}

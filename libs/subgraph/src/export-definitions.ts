import type { DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DefinitionBuilder, type FederationDefinition } from './definition/definition.builder.js';

/** The key under which `SubgraphModule` holds the `startAndExport` of its own copy of this package. */
export const EXPORTER = Symbol.for('nest-federation:exporter');

/** Starts the service's modules with no port and no Redis, and gives what it would publish. */
export async function exportDefinitions(
  appModule: Type | DynamicModule,
): Promise<FederationDefinition[]> {
  // A bundle has its own copy of this package, and perhaps of Nest, which alone can start its modules.
  const modules = new Set<unknown>([appModule]);
  for (const entry of modules) {
    const found = (await entry) as ImportedModule | undefined;
    if (!found) continue;
    if (found[EXPORTER]) return found[EXPORTER](appModule);
    const declared = (Reflect.getMetadata('imports', found) ?? []) as unknown[];
    const next = [found.module, found.forwardRef?.(), ...(found.imports ?? []), ...declared];
    for (const module of next) modules.add(module);
  }
  return startAndExport(appModule);
}

/** A class, a dynamic module or a forward reference. */
interface ImportedModule extends Partial<DynamicModule> {
  readonly [EXPORTER]?: typeof startAndExport;
  forwardRef?(): unknown;
}

export async function startAndExport(
  appModule: Type | DynamicModule,
): Promise<FederationDefinition[]> {
  const app = await NestFactory.createApplicationContext(appModule, {
    logger: ['warn'],
    abortOnError: false,
  });
  try {
    return await definitionsOf(app);
  } finally {
    await app.close();
  }
}

/** What an initialised app publishes, one definition for each federation. */
export function definitionsOf(app: INestApplicationContext): Promise<FederationDefinition[]> {
  try {
    return app.get(DefinitionBuilder, { strict: false }).definitions();
  } catch (cause) {
    throw new Error('This app publishes nothing. Add SubgraphModule.forRoot() to its imports.', {
      cause,
    });
  }
}

/** The path of the endpoint that an initialised app publishes to a federation. */
export function endpointPathOf(app: INestApplicationContext, federationName: string): string {
  return app.get(DefinitionBuilder, { strict: false }).endpointOf(federationName).path;
}

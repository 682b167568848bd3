import type { DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DefinitionBuilder, type FederationDefinition } from './definition/definition.builder.js';

/** Starts the service's modules with no port and no Redis, and gives what it would publish. */
export async function exportDefinitions(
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

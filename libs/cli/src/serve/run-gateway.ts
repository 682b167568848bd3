import cluster from 'node:cluster';
import { Logger } from '@nestjs/common';
import type { DynamicModule, INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GatewayModule, GatewaySettingsHost } from '../../../gateway/src/index.js';
import { stopSignal } from './stop-signal.js';

export interface ServeOptions {
  readonly config: string;
  readonly host: string;
  readonly port: number;
}

/** Serves until a signal comes, then lets the requests in progress finish. */
export async function runGateway({ config, host, port }: ServeOptions): Promise<void> {
  const stopped = stopSignal({ ignoreRepeats: cluster.isWorker });
  const module = GatewayModule.forRoot({ configFile: config });
  // Nest's roll call of modules says nothing to someone who wrote none of them.
  const app = await createApp(module, { logger: ['fatal', 'error', 'warn'], abortOnError: false });
  app.useLogger(['fatal', 'error', 'warn', 'log']);

  await app.listen(port, host);
  const { path } = app.get(GatewaySettingsHost).current.http;
  new Logger('Gateway').log(`Listening at ${await app.getUrl()}${path}`);

  cluster.worker?.send('listening');

  await stopped;
  await app.close();
  cluster.worker?.disconnect();
}

/** The Fastify adapter is an optional dependency, which npm skips in an app on another Nest. */
async function createApp(
  module: DynamicModule,
  options: NestApplicationOptions,
): Promise<INestApplication> {
  const fastify = await import('@nestjs/platform-fastify').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
  });
  if (fastify) return NestFactory.create(module, new fastify.FastifyAdapter(), options);
  new Logger('Gateway').warn('Running on Express. Install @nestjs/platform-fastify for speed.');
  return NestFactory.create(module, options);
}

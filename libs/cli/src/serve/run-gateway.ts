import cluster from 'node:cluster';
import { Logger } from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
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
  const app = await NestFactory.create(module, await createAdapter(), {
    logger: ['fatal', 'error', 'warn'],
    abortOnError: false,
  });
  app.useLogger(['fatal', 'error', 'warn', 'log']);

  await app.listen(port, host);
  const { path } = app.get(GatewaySettingsHost).current.http;
  new Logger('Gateway').log(`Listening at ${await app.getUrl()}${path}`);

  cluster.worker?.send('listening');

  await stopped;
  await app.close();
  cluster.worker?.disconnect();
}

async function createAdapter(): Promise<AbstractHttpAdapter> {
  const { FastifyAdapter } = await import('@nestjs/platform-fastify').catch((cause: unknown) => {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new Error('serve runs on Fastify. Run: npm install @nestjs/platform-fastify', { cause });
  });
  return new FastifyAdapter();
}

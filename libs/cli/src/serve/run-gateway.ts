import cluster, { type Worker } from 'node:cluster';
import type { Server } from 'node:http';
import { Logger } from '@nestjs/common';
import type { DynamicModule, INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { filter, firstValueFrom } from 'rxjs';
import { GatewayModule, GatewaySettingsHost, LiveGraph } from '../../../gateway/src/index.js';
import type { LogOptions } from './log-options.js';
import { ServeLogger } from './serve-logger.js';
import { applyTimeouts } from './server-timeouts.js';
import { stopSignal } from './stop-signal.js';
import { SupervisorLink } from './workers/supervisor-link.js';

/** How long clients get to read their last responses after the shutdown timeout. */
const LAST_RESPONSES_MS = 2_000;

export interface ServeOptions extends LogOptions {
  readonly config: string;
  readonly host: string;
  readonly port: number;
  readonly workers: number;
  readonly accessLog?: boolean;
}

/** Serves until a signal comes, then lets the requests in progress finish. */
export async function runGateway(options: ServeOptions, worker?: Worker): Promise<void> {
  const { config, host, port, accessLog } = options;
  const logger = new ServeLogger(options);
  Logger.overrideLogger(logger);
  const stopped = stopSignal({ ignoreRepeats: cluster.isWorker });
  const workerGroup = worker && (await SupervisorLink.open(worker));
  const module = GatewayModule.forRoot({
    configFile: config,
    workerGroup,
    ...(accessLog && { observability: { accessLog } }),
  });
  const app = await logger.quietly(() => createApp(module, { logger, abortOnError: false }));

  const settings = app.get(GatewaySettingsHost);
  const server = app.getHttpServer() as Server;
  applyTimeouts(server, settings);
  if (workerGroup?.hasListeningPeers) await Promise.race([untilSchema(app), stopped]);
  await app.listen(port, host);
  new Logger('Gateway').log(`Listening at ${await app.getUrl()}${settings.current.http.path}`);

  workerGroup?.announceListening();

  await stopped;
  // A client that stalls in mid-request would hold the server open.
  const { shutdownDelay, shutdownTimeout } = settings.current.http;
  const patience = shutdownDelay + shutdownTimeout + LAST_RESPONSES_MS;
  setTimeout(() => server.closeAllConnections(), patience).unref();
  await app.close();
  cluster.worker?.disconnect();
}

/** A worker with no schema would refuse its share of the clients that its peers can serve. */
async function untilSchema(app: INestApplication): Promise<void> {
  await app.init();
  const graph = app.get(LiveGraph);
  if (graph.current) return;
  new Logger('Gateway').warn('This worker leaves the clients to the others until it has a schema.');
  await firstValueFrom(graph.events$.pipe(filter(({ type }) => type === 'swap')));
}

/** The Fastify adapter is an optional dependency, which npm skips in an app on another Nest. */
async function createApp(
  module: DynamicModule,
  options: NestApplicationOptions,
): Promise<INestApplication> {
  const fastify = await import('@nestjs/platform-fastify').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
  });
  if (fastify) {
    // As on Express and HotChocolate, whose clients often have `/graphql/` as their address.
    const adapter = new fastify.FastifyAdapter({ routerOptions: { ignoreTrailingSlash: true } });
    return NestFactory.create(module, adapter, options);
  }
  new Logger('Gateway').warn('Running on Express. Install @nestjs/platform-fastify for speed.');
  return NestFactory.create(module, options);
}

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Module } from '@nestjs/common';
import type { INestApplication, ModuleMetadata, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { unusedPort } from './ports.js';

export const PLATFORMS = ['express', 'fastify'] as const;
export type Platform = (typeof PLATFORMS)[number];

/** A `TestSubgraph` fits. With `sdl` the gateway reads a schema file; without, it polls. */
export interface RemoteSetup {
  name: string;
  url: string;
  sdl?: string;
  /** Further keys of this subgraph's entry in RemoteSchemas. */
  settings?: Record<string, unknown>;
}

export interface GatewaySetup {
  subgraphs?: RemoteSetup[];
  /** Further keys of GraphQLGatewayModuleOptions in the settings file. */
  settings?: Record<string, unknown>;
  /** Files to put beside the settings file, by name. */
  files?: Record<string, string>;
  /** Whether to wait for /health/ready. Default true. */
  waitUntilReady?: boolean;
}

export interface AppSetup extends GatewaySetup, ModuleMetadata {
  platform?: Platform;
  /** Passed to GatewayModule.forRoot. */
  options?: Record<string, unknown>;
  appOptions?: NestApplicationOptions;
  /** Runs before the app listens. */
  prepare?(app: INestApplication): unknown;
  /** Where the app serves GraphQL. Default /graphql. */
  path?: string;
}

export interface Reply {
  status: number;
  headers: Headers;
  text: string;
  body: any;
}

export interface TestGateway {
  origin: string;
  url: string;
  settingsFile: string;
  /** Everything logged so far. */
  log(): string;
  /** Posts an operation and gives the parsed answer. */
  query(query: string, variables?: unknown, headers?: Record<string, string>): Promise<any>;
  /** Posts a string or bytes as they are, and anything else as JSON. */
  post(body: unknown, headers?: Record<string, string>): Promise<Reply>;
  /** Rewrites the settings file with these keys in place of `settings`. */
  writeSettings(settings: Record<string, unknown>): void;
  close(): Promise<void>;
}

export type AppGateway = TestGateway & { app: INestApplication };
export type ServedGateway = TestGateway & { process: ChildProcess };

/** Starts a Nest app with GatewayModule in this process, on Fastify unless told otherwise. */
export async function startGateway(setup: AppSetup = {}): Promise<AppGateway> {
  const { GatewayModule } = await import('../../libs/gateway/src/index.js');
  const folder = writeFolder(setup);
  const { imports = [], providers, controllers } = setup;
  const gatewayModule = GatewayModule.forRoot({ configFile: folder.file, ...setup.options });
  @Module({ imports: [gatewayModule, ...imports], providers, controllers })
  class AppModule {}

  const lines: string[] = [];
  const record = (...parts: unknown[]) => lines.push(parts.filter(Boolean).join(' '));
  const app = await NestFactory.create(AppModule, await createAdapter(setup.platform), {
    logger: { log: record, warn: record, error: record },
    abortOnError: false,
    ...setup.appOptions,
  });
  const close = () => app.close().finally(folder.remove);
  try {
    await setup.prepare?.(app);
    await app.listen(0, '127.0.0.1');
    const origin = `http://127.0.0.1:${app.getHttpServer().address().port}`;
    const log = () => lines.join('\n');
    if (setup.waitUntilReady ?? true) await untilReady(origin, log);
    return { ...clientOf(origin, folder, setup.path), app, log, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Starts the built `nest-federation serve` command. */
export async function serveGateway(
  setup: GatewaySetup & { args?: string[]; env?: NodeJS.ProcessEnv } = {},
): Promise<ServedGateway> {
  const folder = writeFolder(setup);
  const port = String(await unusedPort());
  const args = ['serve', '--config', folder.file, '--host', '127.0.0.1', '--port', port];
  const child = spawn(
    process.execPath,
    [resolve('dist/libs/cli/src/main.js'), ...args, ...(setup.args ?? [])],
    { env: { ...process.env, NO_COLOR: '1', ...setup.env }, stdio: ['ignore', 'pipe', 'pipe'] },
  );
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const exited = once(child, 'exit');
  const log = () => output;
  const close = async () => {
    child.kill('SIGTERM');
    await exited;
    folder.remove();
  };
  const origin = `http://127.0.0.1:${port}`;
  const probe = (setup.waitUntilReady ?? true) ? 'ready' : 'live';
  await untilReady(origin, log, probe, () => child.exitCode === null).catch(async (error) => {
    await close();
    throw error;
  });
  return { ...clientOf(origin, folder), process: child, log, close };
}

export async function readReply(response: Response): Promise<Reply> {
  const text = await response.text();
  const isJson = text !== '' && response.headers.get('content-type')?.includes('json');
  const body = isJson ? JSON.parse(text) : undefined;
  return { status: response.status, headers: response.headers, text, body };
}

export async function createAdapter(platform: Platform = 'fastify') {
  return platform === 'express'
    ? new (await import('@nestjs/platform-express')).ExpressAdapter()
    : new (await import('@nestjs/platform-fastify')).FastifyAdapter();
}

function writeFolder({ subgraphs = [], settings = {}, files = {} }: GatewaySetup) {
  const path = mkdtempSync(join(tmpdir(), 'nest-federation-'));
  const file = join(path, 'federations.json');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text);
  const RemoteSchemas: Record<string, unknown> = {};
  for (const { name, url, sdl, settings: own } of subgraphs) {
    if (sdl) writeFileSync(join(path, `${name}.graphql`), sdl);
    RemoteSchemas[name] = { Url: url, ...(sdl && { SchemaFile: `${name}.graphql` }), ...own };
  }
  const write = (keys: Record<string, unknown>) => {
    const section = { FederationName: 'Test', RemoteSchemas, ...keys };
    writeFileSync(file, JSON.stringify({ GraphQLGatewayModuleOptions: section }));
  };
  write(settings);
  return { file, write, remove: () => rmSync(path, { recursive: true, force: true }) };
}

function clientOf(origin: string, folder: ReturnType<typeof writeFolder>, path = '/graphql') {
  const url = origin + path;
  const post = async (body: any, headers: Record<string, string> = {}) =>
    readReply(
      await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
      }),
    );
  const query = async (query: string, variables?: unknown, headers?: Record<string, string>) =>
    (await post({ query, variables }, headers)).body;
  return { origin, url, post, query, settingsFile: folder.file, writeSettings: folder.write };
}

async function untilReady(origin: string, log: () => string, probe = 'ready', alive = () => true) {
  for (const deadline = Date.now() + 45_000; Date.now() < deadline && alive(); await sleep(25)) {
    const response = await fetch(`${origin}/health/${probe}`).catch(() => undefined);
    await response?.arrayBuffer();
    if (response?.ok) return;
  }
  throw new Error(`The gateway did not become ${probe}:\n${log()}`);
}

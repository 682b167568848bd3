import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { DELEGATIONS } from '../graph/schemas.js';
import { freePort } from './listen.js';
import { pathOf, PinnedProcess } from './pinned-process.js';

export const GRAFBASE = 'Grafbase, `grafbase dev`';

const START_MILLISECONDS = 120_000;

/** A gateway in a process of its own, and the clients' connections to it. */
class Gateway extends PinnedProcess {
  constructor(program, args, port, options) {
    super(program, args, options);
    this.port = port;
    this.folder = options.cwd;
    this.pool = new Pool(`http://127.0.0.1:${port}`);
  }

  async post(body, headers = { 'content-type': 'application/json' }) {
    const response = await this.pool.request({ path: '/graphql', method: 'POST', headers, body });
    return Buffer.from(await response.body.arrayBuffer());
  }

  async query(request) {
    return JSON.parse(await this.post(JSON.stringify(request)));
  }

  /** Gives `serve` the settings of another launch, and waits until all of them hold. */
  async reconfigure({ files }) {
    const [[name, text]] = Object.entries(files);
    this.output = '';
    writeFileSync(join(this.folder, 'edited'), text);
    renameSync(join(this.folder, 'edited'), join(this.folder, name));
    const deadline = Date.now() + START_MILLISECONDS;
    while (!this.output.includes('Settings reloaded') && Date.now() < deadline) await sleep(5);
    if (!this.output.includes('Settings reloaded') || this.output.includes('at the next start'))
      throw new Error(`A gateway did not take its new settings:\n${this.output}`);
  }

  async untilReady() {
    const deadline = Date.now() + START_MILLISECONDS;
    while (!(await this.query({ query: '{ __typename }' }).catch(() => undefined))?.data) {
      if (!this.isRunning || Date.now() > deadline)
        throw new Error(`A gateway did not start:\n${this.output}`);
      await sleep(100);
    }
  }
}

/**
 * Runs `use` with a started gateway. Its `files` are written to a folder, and the first is its
 * configuration.
 */
export async function withGateway({ program, argumentsFor = standardArguments, env, files }, use) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const port = await freePort();
  const config = join(folder, Object.keys(files)[0]);
  const options = { cwd: folder, env: { HOME: folder, ...env } };
  const gateway = new Gateway(program, argumentsFor(config, port), port, options);
  try {
    await gateway.untilReady();
    return await use(gateway);
  } finally {
    await gateway.pool.destroy();
    await gateway.stop();
    rmSync(folder, { recursive: true });
  }
}

/** Runs `use` with all these gateways started. */
export function withGateways([first, ...others], use) {
  if (!first) return use([]);
  return withGateway(first, (gateway) => withGateways(others, (rest) => use([gateway, ...rest])));
}

function standardArguments(config, port) {
  return ['--config', config, '--host', '127.0.0.1', '--port', String(port)];
}

const schemaFiles = (subgraphs) =>
  Object.fromEntries(subgraphs.map(({ name, sdl }) => [`${name}.graphql`, sdl]));

/** `nest-federation serve` over schema files, with default settings but for those given. */
export function ours(subgraphs, settings = {}, files = {}) {
  const remotes = subgraphs.map(({ name, url }) => [
    name,
    { Url: url, SchemaFile: `${name}.graphql` },
  ]);
  const options = {
    FederationName: 'Bench',
    RemoteSchemas: Object.fromEntries(remotes),
    ...settings,
  };
  return {
    program: '../dist/libs/cli/src/main.js',
    argumentsFor: (config, port) => ['serve', ...standardArguments(config, port)],
    files: {
      'federations.json': JSON.stringify({ GraphQLGatewayModuleOptions: options }),
      ...schemaFiles(subgraphs),
      ...files,
    },
  };
}

/** The same, over plain subgraphs that an extension file joins. */
export function delegating(subgraphs) {
  const file = 'delegations.graphql';
  return ours(subgraphs, { SchemaExtensionFiles: [file] }, { [file]: DELEGATIONS });
}

/** Grafbase's Rust engine. npm has it only inside the command line, as its development server. */
export function grafbase(subgraphs) {
  const program = 'node_modules/@grafbase/cli-x86_64-unknown-linux-musl/grafbase';
  if (!existsSync(pathOf(program))) {
    throw new Error('Grafbase is not installed. On x86-64 Linux, run: npm --prefix bench ci');
  }
  const tables = subgraphs.map(
    ({ name, url }) => `[subgraphs.${name}]\nurl = "${url}"\nschema_path = "${name}.graphql"\n`,
  );
  return {
    program,
    argumentsFor: (config, port) => ['dev', '-c', config, '--listen-address', `127.0.0.1:${port}`],
    env: { DO_NOT_TRACK: '1' },
    files: { 'grafbase.toml': tables.join('\n'), ...schemaFiles(subgraphs) },
  };
}

/** A script of gateways/, which reads `config` through gateways/arguments.js. */
export function peer(name, config) {
  return { program: `gateways/${name}.js`, files: { 'config.json': JSON.stringify(config) } };
}

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { freePort } from './listen.js';
import { PinnedProcess } from './pinned-process.js';

const START_MILLISECONDS = 120_000;

/** A gateway in a process of its own, and the clients' connections to it. */
class Gateway extends PinnedProcess {
  constructor(script, args, port) {
    super(script, args);
    this.port = port;
    this.pool = new Pool(`http://127.0.0.1:${port}`);
  }

  async post(body, headers = { 'content-type': 'application/json' }) {
    const response = await this.pool.request({ path: '/graphql', method: 'POST', headers, body });
    return Buffer.from(await response.body.arrayBuffer());
  }

  async query(request) {
    return JSON.parse(await this.post(JSON.stringify(request)));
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
export async function withGateway({ script, command = [], files }, use) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const port = await freePort();
  const config = join(folder, Object.keys(files)[0]);
  const args = [...command, '--config', config, '--host', '127.0.0.1', '--port', String(port)];
  const gateway = new Gateway(script, args, port);
  try {
    await gateway.untilReady();
    return await use(gateway);
  } finally {
    await gateway.pool.destroy();
    await gateway.stop();
    rmSync(folder, { recursive: true });
  }
}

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
    script: '../dist/libs/cli/src/main.js',
    command: ['serve'],
    files: {
      'federations.json': JSON.stringify({ GraphQLGatewayModuleOptions: options }),
      ...Object.fromEntries(subgraphs.map(({ name, sdl }) => [`${name}.graphql`, sdl])),
      ...files,
    },
  };
}

/** A script of gateways/, which reads `config` through gateways/arguments.js. */
export function peer(name, config) {
  return { script: `gateways/${name}.js`, files: { 'config.json': JSON.stringify(config) } };
}

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis, type RedisOptions } from 'ioredis';
import { unusedPort } from './ports.js';
import { redisBinary } from './redis-binary.js';

export interface RedisServerOptions {
  /** Lines of redis.conf, which override the defaults. */
  config?: (port: number) => string[] | Promise<string[]>;
  sentinel?: boolean;
  /** What `command` needs to get in, such as a password. */
  client?: RedisOptions;
}

/** A real redis-server on a free loopback port. It saves nothing unless told to SAVE. */
export class RedisServer {
  port = 0;
  private process?: ChildProcess;
  private readonly folder = mkdtempSync(join(tmpdir(), 'redis-'));
  private readonly killOnExit = () => this.process?.kill('SIGKILL');

  constructor(private readonly options: RedisServerOptions) {}

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  /** Runs one command, such as `command('FLUSHALL')`, on a connection of its own. */
  async command(name: string, ...values: (string | number)[]): Promise<any> {
    const client = new Redis({
      host: '127.0.0.1',
      port: this.port,
      protocol: 2,
      retryStrategy: null,
      enableReadyCheck: false,
      ...this.options.client,
    });
    client.on('error', () => {});
    try {
      return await client.call(name, ...values);
    } finally {
      client.disconnect();
    }
  }

  /** Publishes as HotChocolate does. A string is stored as it is. */
  async publishPlainly(federation: string, name: string, value: string | object) {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    await this.command('SET', `${federation}.${name}`, text);
    await this.command('SADD', federation, name);
    await this.command('PUBLISH', federation, name);
  }

  /** Starts it, on the same port if it has run before. */
  async start() {
    if (this.process) return;
    const isFirst = this.port === 0;
    for (let attempt = 1; ; attempt++) {
      if (isFirst) this.port = await unusedPort();
      const failure = await this.launch();
      if (failure === undefined) return;
      // Another worker may take the port between our finding it and the server's binding it.
      if (attempt === 5) throw new Error(`redis-server did not start:\n${failure}`);
    }
  }

  /** Kills it, as a crash would. */
  async stop() {
    const child = this.process;
    this.process = undefined;
    process.off('exit', this.killOnExit);
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Gives the server's log if it exits before it is ready. */
  private async launch(): Promise<string | undefined> {
    const { sentinel, config } = this.options;
    const file = join(this.folder, 'redis.conf');
    const lines = [`port ${this.port}`, 'bind 127.0.0.1', ...(sentinel ? [] : ['save ""'])];
    writeFileSync(file, [...lines, ...((await config?.(this.port)) ?? [])].join('\n'));

    const { command, env } = redisBinary();
    const child = spawn(command, sentinel ? [file, '--sentinel'] : [file], {
      cwd: this.folder,
      env,
    });
    let log = '';
    const isReady = await new Promise<boolean>((resolve) => {
      child.once('close', () => resolve(false));
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          log = log.slice(-4000) + chunk;
          if (/Ready to accept connections|Sentinel ID is/i.test(log)) resolve(true);
        });
      }
    });
    if (!isReady) return log;
    this.process = child;
    process.once('exit', this.killOnExit);
  }
}

export async function startRedis(options: RedisServerOptions = {}): Promise<RedisServer> {
  const server = new RedisServer(options);
  await server.start();
  return server;
}

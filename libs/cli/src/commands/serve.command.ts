import cluster from 'node:cluster';
import { resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { loadGatewaySettings, readTextFile } from '../../../config/src/index.js';
import type { ServeOptions } from '../serve/run-gateway.js';

export function register(program: Command): void {
  program
    .command('serve')
    .description('run a gateway from a settings file')
    .requiredOption('--config <file>', "the gateway's settings; edits take effect while it runs")
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on', integerBetween(0, 65_535), 4000)
    .option('--workers <count>', 'processes that share the port', integerBetween(1, 256), 1)
    .action(serve);
}

async function serve(options: ServeOptions & { workers: number }): Promise<void> {
  // Under another supervisor, such as PM2, a lone gateway is a cluster's worker too.
  const worker = options.workers > 1 ? cluster.worker : undefined;
  if (!worker) {
    const text = readTextFile(resolve(options.config));
    // Bad settings are reported here once, and without the stack that Nest would print.
    loadGatewaySettings({ file: options.config, text });
    if (options.workers > 1) {
      const { superviseWorkers } = await import('../serve/workers/supervise-workers.js');
      return superviseWorkers(options.workers, text);
    }
  }
  const { runGateway } = await import('../serve/run-gateway.js');
  return runGateway(options, worker);
}

function integerBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

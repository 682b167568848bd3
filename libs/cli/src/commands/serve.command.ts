import cluster from 'node:cluster';
import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { messageOf } from '../../../common/src/index.js';
import { loadGatewaySettings, readTextFile } from '../../../config/src/index.js';
import { jsonEntry, LOG_FORMATS, LOG_LEVELS } from '../serve/log-options.js';
import type { ServeOptions } from '../serve/run-gateway.js';

export function register(program: Command): void {
  program
    .command('serve')
    .description('run a gateway from a settings file')
    .requiredOption('--config <file>', "the gateway's settings; edits take effect while it runs")
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on', integerBetween(0, 65_535), 4000)
    .option('--workers <count>', 'processes that share the port', integerBetween(1, 256), 1)
    .addOption(
      new Option('--log-level <level>', 'the least that is logged')
        .choices(LOG_LEVELS)
        .default('info'),
    )
    .addOption(
      new Option('--log-format <format>', 'json gives one object on each line')
        .choices(LOG_FORMATS)
        .default('text'),
    )
    .option('--access-log', 'log a line for each operation')
    .action((options: ServeOptions) =>
      serve(options).catch((cause: unknown) => {
        if (options.logFormat !== 'json') throw cause;
        // The command prints the message as its last line.
        throw new Error(jsonEntry('fatal', 'Gateway', messageOf(cause)), { cause });
      }),
    );
}

async function serve(options: ServeOptions): Promise<void> {
  // Under another supervisor, such as PM2, a lone gateway is a cluster's worker too.
  const worker = options.workers > 1 ? cluster.worker : undefined;
  if (!worker) {
    const text = readTextFile(resolve(options.config));
    // Bad settings are reported here once, and without the stack that Nest would print.
    loadGatewaySettings({ file: options.config, text });
    if (options.workers > 1) {
      const { superviseWorkers } = await import('../serve/workers/supervise-workers.js');
      return superviseWorkers(options, text);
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

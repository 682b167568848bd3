import cluster from 'node:cluster';
import { InvalidArgumentError, type Command } from 'commander';
import { loadGatewaySettings } from '../../../config/src/index.js';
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
  // Bad settings are reported here once, and without the stack that Nest would print.
  loadGatewaySettings({ file: options.config });
  if (options.workers > 1 && cluster.isPrimary) {
    const { superviseWorkers } = await import('../serve/supervise-workers.js');
    return superviseWorkers(options.workers);
  }
  const { runGateway } = await import('../serve/run-gateway.js');
  return runGateway(options);
}

function integerBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

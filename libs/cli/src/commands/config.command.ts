import type { Command } from 'commander';
import { loadGatewaySettings, maskSecrets } from '../../../config/src/index.js';

export function register(program: Command): void {
  program
    .command('config')
    .description("print a gateway's effective settings as JSON, with secrets masked")
    .requiredOption('--config <file>', "the gateway's settings")
    .action(({ config }: { config: string }) => {
      console.log(JSON.stringify(maskSecrets(loadGatewaySettings({ file: config })), null, 2));
    });
}

import type { Command } from 'commander';
import { reportChange } from '../registry/change-report.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import type { Federation } from '../registry/federation.js';

export function register(program: Command): void {
  const command = program
    .command('remove')
    .description('take a service out of the federation, and erase its versions')
    .requiredOption('--name <name>', 'the name of the service');
  actOnFederation(command, remove);
}

async function remove(
  federation: Federation,
  { name: service }: { name: string },
): Promise<Report> {
  const { before, after } = await federation.change((registry) =>
    registry.remove(federation.name, service),
  );
  const headline = `Removed "${service}" from ${federation.name}.`;
  return reportChange({ service, headline, changed: true, before, after });
}

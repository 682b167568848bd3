import type { Command } from 'commander';
import { nameOf, reportChange } from '../registry/change-report.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

export function register(program: Command): void {
  const command = program
    .command('deactivate')
    .description('stop serving a version of a service, even while its instances run')
    .requiredOption('--name <name>', 'the name of the service')
    .requiredOption('--version <version>', 'a label or id');
  actOnFederation(command, deactivate);
}

async function deactivate(
  federation: Federation,
  { name: service, version }: { name: string; version: string },
): Promise<Report> {
  const { result, ...checkers } = await federation.change((registry) =>
    registry.deactivate(federation.name, service, version),
  );
  const headline = `Deactivated ${nameOf(result.version)} of "${service}".`;
  return reportChange({ service, headline, ...result, ...checkers });
}

import type { Command } from 'commander';
import { nameOf, reportChange } from '../registry/change-report.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

export function register(program: Command): void {
  const command = program
    .command('rollback')
    .description('serve an earlier version of a service, until its next publication')
    .requiredOption('--name <name>', 'the name of the service')
    .option('--version <version>', 'a label or id; by default the version before the current one');
  actOnFederation(command, rollBack);
}

async function rollBack(
  federation: Federation,
  { name: service, version }: { name: string; version?: string },
): Promise<Report> {
  const { result, ...checkers } = await federation.change((registry) =>
    registry.rollback(federation.name, service, version),
  );
  const headline = `"${service}" is ${result.changed ? 'now' : 'already'} at ${nameOf(result.version)}.`;
  return reportChange({ service, headline, ...result, ...checkers });
}

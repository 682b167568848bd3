import type { Command } from 'commander';
import { nameOf, reportChange } from '../registry/change-report.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

export function register(program: Command): void {
  const command = program
    .command('rollback')
    .description('serve and call an earlier release of a service, until a new one comes')
    .requiredOption('--name <name>', 'the name of the service')
    .option(
      '--version <version>',
      'a label, id or @number; by default the last earlier one that composes',
    );
  actOnFederation(command, rollBack);
}

async function rollBack(
  federation: Federation,
  { name: service, version }: { name: string; version?: string },
): Promise<Report> {
  const { result, ...checkers } = await federation.change((registry, fallback) =>
    registry.rollback(federation.name, service, version, fallback),
  );
  const headline = `"${service}" is ${result.changed ? 'now' : 'already'} at ${nameOf(result.version)}.`;
  return reportChange({ service, headline, ...result, ...checkers, mustCompose: true });
}

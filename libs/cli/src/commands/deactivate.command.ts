import type { Command } from 'commander';
import { nameOf, reportChange } from '../registry/change-report.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

export function register(program: Command): void {
  const command = program
    .command('deactivate')
    .description('stop serving a release of a service, even while its instances run')
    .requiredOption('--name <name>', 'the name of the service')
    .requiredOption(
      '--version <version>',
      'a label, a @number, or an id for all releases with that SDL',
    );
  actOnFederation(command, deactivate);
}

async function deactivate(
  federation: Federation,
  { name: service, version }: { name: string; version: string },
): Promise<Report> {
  const { result, ...checkers } = await federation.change((registry, fallback) =>
    registry.deactivate(federation.name, service, version, fallback),
  );
  const subject = `${nameOf(result.version)} of "${service}"`;
  const headline = result.changed
    ? `Deactivated ${subject}.`
    : `No change: ${subject} is already deactivated.`;
  return reportChange({ service, headline, ...result, ...checkers, mustCompose: true });
}

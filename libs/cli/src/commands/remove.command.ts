import type { Command } from 'commander';
import { listNames } from '../../../graph/src/index.js';
import { reportChange } from '../registry/change-report.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { freeNames } from '../registry/names.js';

interface RemoveOptions {
  readonly name: string;
  readonly freeNames?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('remove')
    .description('take a service out of the federation, and erase its versions')
    .requiredOption('--name <name>', 'the name of the service')
    .option('--free-names', 'give its names out anew; by default they stay reserved for it');
  actOnFederation(command, remove);
}

async function remove(federation: Federation, options: RemoveOptions): Promise<Report> {
  const { name: service } = options;
  const { before, after } = await federation.change((registry) =>
    registry.remove(federation.name, service),
  );
  const removed = `Removed "${service}" from ${federation.name}.`;
  const outcome = { service, headline: removed, changed: true, before, after };
  if (!options.freeNames) return reportChange(outcome);

  const freed = listNames(after.record)
    .filter(({ state, owners }) => state === 'reserved' && owners.includes(service))
    .map(({ name }) => name);
  if (freed.length === 0) {
    return reportChange({ ...outcome, headline: `${removed} No name was freed.`, freed });
  }
  const afterFreeing = await freeNames(federation, freed).catch((cause: Error) => {
    throw new Error(`${removed} ${cause.message}`, { cause });
  });
  const headline = `${removed} Freed ${freed.join(', ')}.`;
  return reportChange({ ...outcome, headline, after: afterFreeing, freed });
}

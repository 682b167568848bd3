import type { Command } from 'commander';
import { compareGraphs } from '../../../graph/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { formatChanges, table } from '../registry/format.js';
import { coordinateOf, freeNames, namesOf } from '../registry/names.js';

export function register(program: Command): void {
  const names = program
    .command('names')
    .description('list who owns each public name, or free a name');
  actOnFederation(names, list);
  const free = names
    .command('free')
    .description('forget who owns these names, so that they are given out anew')
    .argument('<names...>', 'a type such as User, or a field such as Query.report')
    .option('--dry-run', 'only print what would change');
  actOnFederation(free, freeGiven);
}

async function list(federation: Federation): Promise<Report> {
  const names = await namesOf(federation);
  const rows = names.map(({ name, owners, state }) => [name, owners.join(', '), state]);
  return {
    json: { names },
    text:
      rows.length > 0
        ? table(['NAME', 'OWNERS', 'STATE'], rows)
        : `Federation "${federation.name}" has no names yet.`,
  };
}

async function freeGiven(
  federation: Federation,
  { dryRun = false }: { dryRun?: boolean },
  given: readonly string[],
): Promise<Report> {
  const known = await namesOf(federation);
  const freed = [...new Set(given.map((name) => coordinateOf(name, known)))];
  const before = await federation.checker();
  const changes = await compareGraphs(before, await freeNames(federation, freed, { dryRun }));
  const lines = formatChanges(changes);
  return {
    json: { freed, dryRun, ...changes },
    text: [
      `${dryRun ? 'Would free' : 'Freed'} ${freed.join(', ')} in ${federation.name}.`,
      ...(lines.length > 0 ? lines : ['  The public schema does not change.']),
    ].join('\n'),
  };
}

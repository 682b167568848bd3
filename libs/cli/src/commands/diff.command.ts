import { type Command, Option } from 'commander';
import { compareGraphs, type SchemaChecker, type CheckResult } from '../../../graph/src/index.js';
import type { SchemaDefinition } from '../../../registry/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { formatChanges, formatDiagnostics } from '../registry/format.js';
import { type CandidateOptions, readCandidate, withCandidateOptions } from '../registry/inputs.js';

interface DiffOptions extends CandidateOptions {
  readonly from?: string;
  readonly to?: string;
}

export function register(program: Command): void {
  const command = withCandidateOptions(program.command('diff'))
    .description('list what a schema, or another version, changes in the public schema')
    .option('--from <version>', 'compare with this version, in place of what is served')
    .addOption(
      new Option('--to <version>', 'take a published version in place of --schema').conflicts(
        'schema',
      ),
    );
  actOnFederation(command, diff);
}

async function diff(federation: Federation, options: DiffOptions): Promise<Report> {
  const { name, from, to } = options;
  const { definition, path } = to
    ? { definition: await federation.definition(name, to), path: undefined }
    : await readCandidate(federation, options);
  const checker = await federation.checker();
  const before = from ? await composed(checker, await federation.definition(name, from)) : checker;
  const changes = await compareGraphs(before, await composed(checker, definition, path));
  return {
    json: changes,
    text: formatChanges(changes).join('\n') || 'The public schema does not change.',
  };
}

async function composed(
  checker: SchemaChecker,
  definition: SchemaDefinition,
  path?: string,
): Promise<CheckResult> {
  const result = await checker.checkDefinition(definition, path);
  const { errors } = result;
  if (errors.length === 0) return result;
  const subject = path ?? `Version ${definition.version ?? 'given'} of "${definition.name}"`;
  throw new Error([`${subject} does not compose.`, ...formatDiagnostics(errors)].join('\n'));
}

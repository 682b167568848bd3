import type { Command } from 'commander';
import { didYouMean } from '../../../common/src/index.js';
import { verdictOf } from '../../../graph/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, positiveInteger, type Report } from '../registry/federation-command.js';
import { counted, formatChanges, formatDiagnostics } from '../registry/format.js';
import { type CandidateOptions, readCandidate, withCandidateOptions } from '../registry/inputs.js';

export function register(program: Command): void {
  const command = withCandidateOptions(program.command('check'))
    .description('exit 1 if a schema would not compose, or would break clients')
    .option(
      '--unused-days <days>',
      'pass a breaking change that nobody used for this long',
      positiveInteger,
    );
  actOnFederation(command, check);
}

async function check(
  federation: Federation,
  options: CandidateOptions & { unusedDays?: number },
): Promise<Report> {
  const { name, unusedDays } = options;
  const { definition, path } = await readCandidate(federation, options);
  const checker = await federation.checker();
  const usage = unusedDays ? await federation.redis.usage.read(federation.name, unusedDays) : [];
  const verdict = await verdictOf(checker, await checker.checkDefinition(definition, path), usage);
  const { passed, errors, warnings, changes } = verdict;

  const harmful = changes.filter(
    ({ level, usedBy }) => level === 'breaking' && usedBy?.length !== 0,
  );
  const failure =
    errors.length > 0 ? 'does not compose' : `makes ${counted(harmful.length, 'breaking change')}`;
  const headline = passed
    ? `Passed: "${name}" composes, with ${counted(changes.length, 'change')} to the public schema.`
    : `Failed: "${name}" ${failure}.`;
  const known = checker.status.services.map((service) => service.name);
  const notes = [
    unusedDays &&
      usage.length === 0 &&
      `No usage was counted in ${counted(unusedDays, 'day')}, so everything counts as used. Set Usage.Enabled on the gateways.`,
    checker.subgraphSet.subgraphs.size === 0 &&
      `Federation "${federation.name}" has no schema yet, so there was nothing to compare with.`,
    // Under a misspelt name, any SDL passes as that of a new service.
    known.length > 0 &&
      !known.includes(name) &&
      `"${name}" was checked as a new service.${didYouMean(name, known)}`,
  ].filter(Boolean);
  return {
    failed: !passed,
    json: { ...verdict, ...(notes.length > 0 && { notes }) },
    text: [
      headline,
      ...formatChanges(verdict),
      ...formatDiagnostics([...errors, ...warnings]),
    ].join('\n'),
    warning: notes.join('\n'),
  };
}

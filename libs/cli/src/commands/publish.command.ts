import { type Command, InvalidArgumentError } from 'commander';
import type { CheckResult } from '../../../graph/src/index.js';
import type { Publication } from '../../../registry/src/index.js';
import { nameOf, reportChange } from '../registry/change-report.js';
import type { Change, Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { formatDiagnostics } from '../registry/format.js';
import { type CandidateOptions, readCandidate, withCandidateOptions } from '../registry/inputs.js';

export function register(program: Command): void {
  const command = withCandidateOptions(program.command('publish'))
    .description('publish the schema of a service in any language')
    .option(
      '--url <url>',
      'where gateways reach the service; by default it keeps its address',
      httpUrl,
    )
    .option('--version <label>', 'a label for this version, such as a commit hash')
    .option('--strict', 'refuse a schema that does not compose, in place of storing it');
  actOnFederation(command, publish);
}

async function publish(
  federation: Federation,
  options: CandidateOptions & { strict?: boolean },
): Promise<Report> {
  const { name: service, strict } = options;
  const { definition, path } = await readCandidate(federation, options);
  const store = (): Promise<Change<Publication>> =>
    federation.change((registry) => registry.publish(federation.name, definition));
  const storeIfComposes = async (): Promise<Change<Publication> | CheckResult> => {
    const result = await (await federation.refreshedChecker()).checkDefinition(definition, path);
    return result.errors.length > 0 ? result : store();
  };

  const outcome = await (strict
    ? federation.redis.withLock(federation.name, storeIfComposes)
    : store());
  if ('errors' in outcome) return rejection(service, outcome);
  const { result, ...checkers } = outcome;
  const subject = `${nameOf(result.version)} of "${service}"`;
  const headline = result.changed
    ? `Published ${subject} to ${federation.name}.`
    : `No change: ${subject} is already published.`;
  return reportChange({ service, headline, ...result, ...checkers });
}

function rejection(service: string, { errors }: CheckResult): Report {
  const headline = `"${service}" does not compose, so it was not published.`;
  return {
    failed: true,
    json: { service, changed: false, composes: false, diagnostics: errors, changes: [] },
    text: '',
    warning: [headline, ...formatDiagnostics(errors)].join('\n'),
  };
}

function httpUrl(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give a URL that starts with http:// or https://.');
}

import type { Command } from 'commander';
import { maskUrl } from '../../../config/src/index.js';
import { explainHistory, type ExplainedEntry } from '../../../graph/src/index.js';
import { releaseOf, rowOf } from '../../../registry/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, positiveInteger, type Report } from '../registry/federation-command.js';
import { formatChanges, formatTime, table } from '../registry/format.js';

const NOTES = {
  served: '  The public schema did not change.',
  'set-aside': '  It did not compose, and was set aside.',
  unknown: '  The definitions of that time are no longer kept.',
};

export function register(program: Command): void {
  const command = program
    .command('history')
    .description("print what each change did to the public schema, and a service's versions")
    .option('--name <name>', 'only this service, with its versions')
    .option('--limit <count>', 'how many changes to print', positiveInteger, 10);
  actOnFederation(command, printHistory);
}

async function printHistory(
  federation: Federation,
  { name: service, limit }: { name?: string; limit: number },
): Promise<Report> {
  const { redis, name } = federation;
  const checker = await federation.checker();
  const changelog = await explainHistory(redis, name, checker, { limit, service });
  const story = changelog.flatMap(formatEntry).join('\n');
  if (service === undefined) {
    return { json: { changelog }, text: story || `Nothing has been published to ${name}.` };
  }

  const history = await redis.history(name, service);
  const published = checker.state.services.find((it) => it.name === service)?.versions ?? [];
  const inForce = published.map((definition) => rowOf(history.toReversed(), releaseOf(definition)));
  const versions = history.map((row) => ({
    ...row,
    url: row.url && maskUrl(row.url),
    current: inForce.includes(row) && !row.rolledBack,
  }));
  if (versions.length + changelog.length === 0) throw await federation.unknownService(service);
  const rows = versions.map(
    ({ label, id, number, publishedAt, active, rolledBack, current, url }) => {
      const state = rolledBack ? 'rolled back' : active ? '' : 'deactivated';
      return [label, id, formatTime(publishedAt), current ? 'current' : state, url, `@${number}`];
    },
  );
  return {
    json: { versions, changelog },
    text: `${table(['VERSION', 'ID', 'PUBLISHED', 'STATE', 'URL', 'NUMBER'], rows)}\n\n${story}`,
  };
}

function formatEntry(entry: ExplainedEntry): string[] {
  const { at, action, service, label, after, outcome } = entry;
  const version =
    after.length > 1 ? `(${after.length} versions live)` : (label ?? after.at(0) ?? '');
  const subject = action === 'free' ? entry.freed.join(' ') : `${service} ${version}`;
  const lines = formatChanges(entry);
  const heading = `${formatTime(at)}  ${action} ${subject}`.trimEnd();
  return [heading, ...(lines.length > 0 ? lines : [NOTES[outcome]])];
}

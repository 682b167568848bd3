import type { Command } from 'commander';
import { parseBackup } from '../../../registry/src/index.js';
import { contentsOf } from '../registry/backup-contents.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { readInput } from '../registry/inputs.js';
import { formatServing, servingOf } from '../registry/serving.js';

export function register(program: Command): void {
  const command = program
    .command('restore')
    .description('put back what Redis has lost, from a file of the backup command')
    .argument('[file]', 'the backup; "-" or no file reads standard input')
    .option('--overwrite', 'also undo later decisions, or restore under another federation name');
  actOnFederation(command, restore);
}

async function restore(
  federation: Federation,
  { overwrite }: { overwrite?: boolean },
  [file]: string[],
): Promise<Report> {
  const source = await readInput(file, 'its name');
  const backup = parseBackup(source.text, source.name);
  if (backup.federation !== federation.name && !overwrite) {
    throw new Error(
      `${source.name} is a backup of "${backup.federation}". To restore it as "${federation.name}", add --overwrite.`,
    );
  }
  const { kept } = await federation.redis.restore(federation.name, backup, { overwrite });
  const checker = await federation.checker();
  const serving = backup.services.map(({ record }) => servingOf(checker, record.name));
  const { counts, text: contents } = contentsOf(backup);
  return {
    json: { ...counts, kept, serving },
    text: [`Restored ${contents} to ${federation.name}.`, ...serving.map(formatServing)].join('\n'),
    warning:
      kept.length > 0
        ? `Later decisions stand for: ${kept.join(', ')}. To undo them, add --overwrite.`
        : undefined,
  };
}

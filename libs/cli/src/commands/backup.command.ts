import { renameSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { contentsOf } from '../registry/backup-contents.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

export function register(program: Command): void {
  const command = program
    .command('backup')
    .description('save what Redis holds of a federation, for the restore command')
    .argument('[file]', 'where to write it; "-" or no file prints it');
  actOnFederation(command, backUp);
}

async function backUp(federation: Federation, _: unknown, [file = '-']: string[]): Promise<Report> {
  const backup = await federation.redis.backup(federation.name);
  const { counts, text: contents } = contentsOf(backup);
  // A nightly job must not replace a good file with that of an emptied Redis.
  if (counts.services + counts.operations === 0 && !backup.names) {
    throw new Error(`Redis holds nothing of federation "${federation.name}". Check its name.`);
  }
  const text = JSON.stringify(backup, null, 2);
  if (file === '-') return { text, json: backup };
  const temporary = `${file}.${process.pid}.tmp`;
  // Addresses may hold passwords.
  writeFileSync(temporary, `${text}\n`, { mode: 0o600 });
  renameSync(temporary, file);
  return { text: `Saved ${contents} of ${federation.name} in ${file}.`, json: { file, ...counts } };
}

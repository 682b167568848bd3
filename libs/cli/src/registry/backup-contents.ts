import type { Backup } from '../../../registry/src/index.js';
import { counted } from './format.js';

interface BackupContents {
  readonly counts: Readonly<Record<'services' | 'releases' | 'operations', number>>;
  readonly text: string;
}

export function contentsOf(backup: Backup): BackupContents {
  const histories = backup.services.map(({ record }) => record.versions);
  const services = backup.services.length;
  const releases = histories.flat().length;
  const operations = Object.keys(backup.operations).length;
  return {
    counts: { services, releases, operations },
    text: `${counted(services, 'service')}, ${counted(releases, 'release')} and ${counted(operations, 'operation')}`,
  };
}

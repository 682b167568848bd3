import type { Command } from 'commander';
import { usesOf } from '../../../gateway/src/review.js';
import { actOnFederation, positiveInteger, type Report } from '../registry/federation-command.js';
import type { Federation } from '../registry/federation.js';
import { counted, table } from '../registry/format.js';

export function register(program: Command): void {
  const command = program
    .command('usage')
    .description('list which clients send which operations')
    .option(
      '--of <coordinate>',
      'only uses of a Type, Type.field, "Type.field(arg:)" or Enum.VALUE',
    )
    .option('--days <days>', 'how far to look back', positiveInteger, 7);
  actOnFederation(command, listUsage);
}

async function listUsage(
  federation: Federation,
  { of: coordinate, days }: { of?: string; days: number },
): Promise<Report> {
  const counts = await federation.redis.usage.read(federation.name, days);
  const uses = usesOf(coordinate === undefined ? [] : [coordinate], counts);
  const rows = uses.map((use) => [use.count, use.client, use.clientVersion, use.operation]);
  return {
    json: { uses },
    text:
      rows.length > 0
        ? table(['REQUESTS', 'CLIENT', 'VERSION', 'OPERATION'], rows)
        : `No use was counted in ${counted(days, 'day')}.`,
  };
}

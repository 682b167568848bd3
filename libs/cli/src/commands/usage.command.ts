import type { Command } from 'commander';
import { type GraphQLSchema, isEnumType } from 'graphql';
import { didYouMean } from '../../../common/src/index.js';
import { usesOf } from '../../../graph/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, positiveInteger, type Report } from '../registry/federation-command.js';
import { counted, table } from '../registry/format.js';

interface Member {
  readonly name: string;
  readonly args?: readonly Member[];
}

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
    warning: coordinate && uses.length === 0 ? await doubtAbout(federation, coordinate) : undefined,
    text:
      rows.length > 0
        ? table(['REQUESTS', 'CLIENT', 'VERSION', 'OPERATION'], rows)
        : `No use was counted in ${counted(days, 'day')}.`,
  };
}

/** A misspelt coordinate has no uses either, and must not be taken for an unused one. */
async function doubtAbout(federation: Federation, coordinate: string): Promise<string | undefined> {
  const { supergraph } = await federation.checker();
  const known = supergraph && coordinatesOf(supergraph.schema);
  if (!known || known.includes(coordinate)) return undefined;
  return `The schema has no "${coordinate}".${didYouMean(coordinate, known)}`;
}

function coordinatesOf(schema: GraphQLSchema): string[] {
  return Object.values(schema.getTypeMap()).flatMap((type) => {
    const fields = 'getFields' in type ? Object.values<Member>(type.getFields()) : [];
    const members: readonly Member[] = isEnumType(type) ? type.getValues() : fields;
    return [
      type.name,
      ...members.flatMap(({ name, args = [] }) => [
        `${type.name}.${name}`,
        ...args.map((argument) => `${type.name}.${name}(${argument.name}:)`),
      ]),
    ];
  });
}

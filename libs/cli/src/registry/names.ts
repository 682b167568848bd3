import { didYouMean } from '../../../common/src/index.js';
import { entryOf } from '../../../composer/src/index.js';
import {
  type SchemaChecker,
  type ListedName,
  listNames,
  readNames,
  saveFreedNames,
} from '../../../graph/src/index.js';
import { RegistryError } from '../../../registry/src/index.js';
import type { Federation } from './federation.js';
import { formatDiagnostics } from './format.js';

const ROOT_TYPES = ['Query', 'Mutation', 'Subscription'];

/** Every public name with its owners. */
export async function namesOf(federation: Federation): Promise<ListedName[]> {
  const { record, subgraphSet, state } = await federation.checker();
  if (!record) return [];
  const stored = (await readNames(federation.registry, federation.name)).names?.record;
  // A command does not see a gateway's own resolvers, nor without --config its files and polled
  // services. Their names would seem reserved, so those are taken from the gateways' record.
  const isSeen = (owner: string): boolean =>
    subgraphSet.subgraphs.has(owner) || state.removed.includes(owner);
  const entries = Object.entries(record.names).map(([name, entry]) => {
    const isUnseen = stored && entry.reserved && !entry.owners.some(isSeen);
    return [name, (isUnseen && entryOf(stored, name)) || entry] as const;
  });
  return listNames({ ...record, names: Object.fromEntries(entries) });
}

/** The coordinate that a user means: a root field may be given without its type. */
export function coordinateOf(given: string, names: readonly ListedName[]): string {
  const known = [...new Set(names.flatMap(({ name, requested }) => [name, requested ?? name]))];
  if (known.includes(given)) return given;
  const fields = ROOT_TYPES.map((type) => `${type}.${given}`).filter((name) =>
    known.includes(name),
  );
  if (fields.length === 1) return fields[0];
  if (fields.length > 1) throw new Error(`"${given}" may be ${fields.join(' or ')}. Say which.`);
  const hints = [given, ...ROOT_TYPES.map((type) => `${type}.${given}`)].map((name) =>
    didYouMean(name, known),
  );
  const hint = hints.find(Boolean)?.trim() ?? 'The names command lists them.';
  throw new RegistryError('NOT_FOUND', `No service owns the name "${given}". ${hint}`);
}

/** Gives names out anew. Throws, with nothing freed, if the result would not compose. */
export async function freeNames(
  federation: Federation,
  names: readonly string[],
  { dryRun = false } = {},
): Promise<SchemaChecker> {
  const { redis } = federation;
  const checker = await federation.checker();
  const errors = await checker.errorsOfFreeing(names);
  if (errors.length > 0) {
    const headline = `Nothing was freed: the graph would not compose with ${names.join(', ')} given out anew.`;
    throw new Error([headline, ...formatDiagnostics(errors)].join('\n'));
  }
  const after = await checker.withFreed(names);
  if (checker.record && !dryRun)
    await saveFreedNames(redis, federation.name, checker.record, names);
  return after;
}

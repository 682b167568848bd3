import type { Command } from 'commander';
import { isExecutableDefinitionNode, Kind, parse } from 'graphql';
import { sha256 } from '../../../common/src/index.js';
import type { SourceText } from '../../../composer/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { counted, table } from '../registry/format.js';
import { parseInput, readInput } from '../registry/inputs.js';

export function register(program: Command): void {
  const operations = program.command('operations').description('manage registered operations');
  actOnFederation(
    operations
      .command('register')
      .description('register operations, which clients may then send by id')
      .argument(
        '<files...>',
        'GraphQL documents, or Apollo or Relay manifests; "-" is standard input',
      ),
    registerOperations,
  );
  actOnFederation(
    operations
      .command('list')
      .description('list the registered operations; --json gives a manifest'),
    listOperations,
  );
  actOnFederation(
    operations.command('remove').description('unregister operations').argument('<ids...>'),
    removeOperations,
  );
}

async function registerOperations(
  federation: Federation,
  _: unknown,
  files: string[],
): Promise<Report> {
  const queriesById = new Map<string, string>();
  for (const file of files) {
    const source = await readInput(file, 'its name');
    for (const [id, text] of operationsIn(source)) {
      const name = text === source.text ? source.name : `${source.name} (${id})`;
      if (!parseInput({ name, text }).definitions.every(isExecutableDefinitionNode)) {
        throw new Error(`${name} holds type definitions. Give operations and fragments only.`);
      }
      queriesById.set(id.replace(/^sha256:/, ''), text);
    }
  }

  const { operations } = federation.redis;
  const ids = [...queriesById.keys()];
  const known = await Promise.all(ids.map((id) => operations.registered(federation.name, id)));
  const taken = ids.find((id, at) => known[at] !== undefined && known[at] !== queriesById.get(id));
  if (taken !== undefined) {
    throw new Error(`"${taken}" is registered with other text. Use a new id, or remove it first.`);
  }
  const added = await operations.register(federation.name, queriesById);
  const headline = `Registered ${counted(ids.length, 'operation')}, ${added} of them new.`;
  return { json: { ids, added }, text: [headline, ...ids].join('\n') };
}

async function listOperations(federation: Federation): Promise<Report> {
  const queriesById = await federation.redis.operations.list(federation.name);
  const operations = [...queriesById].map(([id, body]) => ({ id, name: namesIn(body), body }));
  const rows = operations.map(({ id, name }) => [id, name]);
  return {
    json: { operations },
    text:
      rows.length > 0
        ? table(['ID', 'NAME'], rows)
        : `Federation "${federation.name}" has no registered operations.`,
  };
}

function namesIn(body: string): string | undefined {
  try {
    const names = parse(body).definitions.flatMap((definition) =>
      definition.kind === Kind.OPERATION_DEFINITION ? (definition.name?.value ?? []) : [],
    );
    return names.join(', ') || undefined;
  } catch {
    // The HTTP API stores any text.
    return undefined;
  }
}

async function removeOperations(
  federation: Federation,
  _: unknown,
  ids: string[],
): Promise<Report> {
  const removed = await federation.redis.operations.unregister(federation.name, ids);
  return { json: { removed }, text: `Removed ${counted(removed, 'operation')}.` };
}

/** Texts by id: Apollo's manifest lists them, Relay's maps them, and a document is its own hash. */
function operationsIn({ name, text }: SourceText): [string, string][] {
  const isManifest = name.endsWith('.json') || /^\s*\{\s*"/.test(text);
  if (!isManifest) return [[sha256(text), text]];

  let manifest: { operations?: unknown };
  try {
    manifest = Object(JSON.parse(text)) as typeof manifest;
  } catch (cause) {
    throw new Error(`${name} is not JSON: ${(cause as Error).message}`, { cause });
  }
  const entries = Array.isArray(manifest.operations)
    ? (manifest.operations as (Record<string, unknown> | null)[]).map((it) => [it?.id, it?.body])
    : Object.entries(manifest);
  if (entries.flat().every((part) => typeof part === 'string'))
    return entries as [string, string][];
  throw new Error(
    `${name} is not a manifest. Write { "<id>": "<text>" } or { "operations": [{ "id", "body" }] }.`,
  );
}

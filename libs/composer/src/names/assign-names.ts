import { isTypeDefinitionNode, isTypeExtensionNode, visit } from 'graphql';
import { isBuiltInScalar, ROOT_TYPES, type Work } from '../../../supergraph/src/index.js';
import { createContext, type CompositionContext } from '../context/composition-context.js';
import type { SubgraphDefinition } from '../definition.js';
import { finishGatewayFiles, finishSubgraph } from '../finish/finish-subgraph.js';
import type { SubgraphCache } from '../finish/subgraph-cache.js';
import type { NameRecord } from '../name-record.js';
import { Report } from '../report.js';
import type { SourceSchema } from '../source/source-schema.js';
import { nameFields } from './name-fields.js';
import { NameLedger } from './name-ledger.js';
import { nameTypes } from './name-types.js';

/** Fills in each subgraph's `SubgraphNames`, and `definitionsByType`. */
export function* assignNames(context: CompositionContext): Work<NameLedger> {
  const ledger = new NameLedger(context);
  yield* nameTypes(context, ledger);
  yield* nameFields(context, ledger);
  return ledger;
}

/** The names to remember, once merging has settled who resolves each shared root field. */
export function recordNames(
  { model }: CompositionContext,
  ledger: NameLedger,
): NameRecord['names'] {
  for (const typeName of Object.values(ROOT_TYPES)) {
    for (const { name, sources } of model.types.get(typeName)?.fields.values() ?? []) {
      const resolving = sources.filter(({ standby, external }) => !standby && !external);
      ledger.noteResolvers(
        `${typeName}.${name}`,
        resolving.map(({ subgraph }) => subgraph),
      );
    }
  }
  return ledger.entries();
}

/**
 * With no record, a gateway cannot know whether a subgraph that it must set aside was served before.
 * So it names all that it can read, and reserves the contested names that such a subgraph wins.
 */
export function* claimNames(
  definitions: readonly SubgraphDefinition[],
  setAside: readonly string[],
  cache: SubgraphCache,
): Work<NameRecord> {
  const { options } = cache;
  const report = new Report();
  const schemas = definitions.flatMap((definition) => bestReading(definition, cache) ?? []);
  const given = { options, report, precedent: {} };
  const ledger = yield* assignNames(
    createContext(schemas, finishGatewayFiles(options, report), given),
  );
  const entries = Object.entries(ledger.entries());
  const contested = new Set(entries.map(([, { requested }]) => requested));
  const reserved = entries
    .filter(
      ([name, { owners }]) => contested.has(name) && owners.every((one) => setAside.includes(one)),
    )
    .map(([name, entry]) => [name, { ...entry, reserved: true }] as const);
  return { names: Object.fromEntries(reserved), rules: {} };
}

/** A broken whitelist is taken to list every root field whose name it mentions. */
function bestReading(
  definition: SubgraphDefinition,
  cache: SubgraphCache,
): SourceSchema | undefined {
  const { schema, diagnostics } = cache.finish(definition);
  if (!schema) {
    const completed = withMissingTypes(definition);
    return completed && bestReading(completed, cache);
  }
  if (!schema.removesRootTypes || diagnostics.every(({ severity }) => severity !== 'error'))
    return schema;
  const guess = finishSubgraph(definition, cache.options).schema!;
  const words = new Set(definition.extensions?.flatMap(({ text }) => text.split(/\W+/)));
  const entries = new Set(guess.extensions.flatMap(({ added }) => added.map(({ name }) => name)));
  for (const root of Object.values(guess.roots)) {
    for (const field of root.fields.values()) {
      if (words.has(field.publicName) && !entries.has(field.publicName)) field.dropped = false;
    }
  }
  return guess;
}

/** The definition with a scalar for each type that it names and lacks; undefined if that is not its fault. */
function withMissingTypes(definition: SubgraphDefinition): SubgraphDefinition | undefined {
  const { name, schema } = definition;
  const document = new Report().parse(schema, name, true);
  if (!document) return undefined;
  const missing = new Set<string>();
  visit(document, { NamedType: (node) => void missing.add(node.name.value) });
  for (const node of document.definitions)
    if (isTypeDefinitionNode(node) || isTypeExtensionNode(node)) missing.delete(node.name.value);
  const scalars = [...missing].filter((one) => !isBuiltInScalar(one)).map((one) => `scalar ${one}`);
  if (scalars.length === 0) return undefined;
  return { ...definition, schema: { ...schema, text: [schema.text, ...scalars].join('\n') } };
}

import { Kind, visit, type DefinitionNode, type NameNode, type NamedTypeNode } from 'graphql';
import { ROOT_TYPES } from '../../supergraph/src/index.js';
import { readApplied } from './source/read-definitions.js';

/* Two live versions are compared by name, so the newer one is first put into the older one's names. */

type Definitions = readonly DefinitionNode[];

/** New names by the service's own. */
export function typeRenamesOf(definitions: Definitions): Map<string, string> {
  const rules = definitions
    .flatMap((node) => (node.kind === Kind.SCHEMA_EXTENSION ? readApplied(node.directives) : []))
    .filter(({ name }) => name === '_renameType');
  return new Map(rules.map(({ args }) => [String(args.typeName), String(args.newTypeName)]));
}

/** Files refer to types by their new names, and the older version's renames are the ones that hold. */
export function withOlderNames(
  newerFiles: Definitions,
  [older, newer]: readonly ReadonlyMap<string, string>[],
): Definitions {
  const ownNames = new Map([...newer].map(([own, renamed]) => [renamed, own]));
  const olderName = (name: string): string => {
    const own = ownNames.get(name) ?? (newer.has(name) ? undefined : name);
    return own === undefined ? name : (older.get(own) ?? own);
  };
  const NamedType = (node: NamedTypeNode): NamedTypeNode => named(node, olderName(node.name.value));
  return newerFiles.map((definition) => visit(definition, { NamedType }));
}

/** A call names a root type only in the rare fragment on one, so both versions can serve its fields. */
export function withOlderRootNames(
  newerSchema: Definitions,
  olderSchema: Definitions,
): Definitions {
  const [older, newer] = [rootNamesOf(olderSchema), rootNamesOf(newerSchema)];
  const olderNames = new Map(
    Object.entries(newer)
      .map(([operation, name]) => [name, older[operation]] as const)
      .filter(([name, olderName]) => name !== olderName),
  );
  if (olderNames.size === 0) return newerSchema;
  const leave = <Node extends { name: NameNode }>(node: Node): Node =>
    named(node, olderNames.get(node.name.value) ?? node.name.value);
  const rule = { leave };
  return newerSchema.map((definition) =>
    visit(definition, { NamedType: rule, ObjectTypeDefinition: rule, ObjectTypeExtension: rule }),
  );
}

function rootNamesOf(schema: Definitions): Record<string, string> {
  const declared = schema.flatMap((node) =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION
      ? (node.operationTypes ?? [])
      : [],
  );
  return {
    ...ROOT_TYPES,
    ...Object.fromEntries(declared.map(({ operation, type }) => [operation, type.name.value])),
  };
}

function named<Node extends { name: NameNode }>(node: Node, value: string): Node {
  return { ...node, name: { ...node.name, value } };
}

import {
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  parseType,
  print,
  type ConstDirectiveNode,
  type DefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  type NameNode,
  type TypeDefinitionNode,
  type TypeExtensionNode,
} from 'graphql';
import { isBlankSdl } from '../../common/src/index.js';
import { groupBy, isRequired, kindOf, printTypeNode } from '../../supergraph/src/index.js';
import type { SourceText, SubgraphDefinition } from './definition.js';
import { withImpliedEntries } from './implied-entries.js';
import { mergeNullability, sameShape } from './merge/merge-inputs.js';
import { typeRenamesOf, withOlderNames, withOlderRootNames } from './older-names.js';

type TypeNode = TypeDefinitionNode | TypeExtensionNode;
type FieldNode = FieldDefinitionNode | InputValueDefinitionNode;
interface Named {
  readonly name: NameNode;
}

/** Directives that take something away hold as soon as one version has them. */
const RESTRICTIONS =
  /^(_remove\w+|(\w+__)?(inaccessible|authenticated|requiresScopes|policy)|visibility)$/;

/**
 * What every live version of a service can serve, given newest first. Where they differ in a way
 * that is no addition or removal, the oldest decides: the newer ones are the ones that had to fit in.
 */
export function intersectVersions(
  versions: readonly SubgraphDefinition[],
  gatewayExtensions: readonly SourceText[] = [],
): SubgraphDefinition {
  const extended = (definition: SubgraphDefinition): SubgraphDefinition => ({
    ...definition,
    extensions: [...(definition.extensions ?? []), ...gatewayExtensions],
  });
  if (versions.length === 1) return extended(versions[0]);
  return {
    ...extended(intersectTexts(versions, gatewayExtensions)),
    versions: versions.map(extended),
  };
}

function intersectTexts(
  versions: readonly SubgraphDefinition[],
  gatewayExtensions: readonly SourceText[],
): SubgraphDefinition {
  return versions.reduce((newer, older) => {
    const olderSchema = read([older.schema]);
    const newerSchema = withOlderRootNames(read([newer.schema]), olderSchema);
    const schema = { ...newer.schema, text: intersect(olderSchema, newerSchema) };
    const [olderFiles, newerFiles] = [older.extensions ?? [], newer.extensions ?? []];
    const isSame =
      olderFiles.length === newerFiles.length &&
      olderFiles.every(({ text }, index) => text === newerFiles[index].text);
    if (isSame) return { ...newer, schema };
    const renames = [older, newer].map((one) =>
      typeRenamesOf(read([one.schema, ...(one.extensions ?? []), ...gatewayExtensions])),
    );
    const [olderRules, newerRules] = [read(olderFiles), withOlderNames(read(newerFiles), renames)];
    const text = intersect(
      withImpliedEntries(olderRules, newerRules, older),
      withImpliedEntries(newerRules, olderRules, newer),
    );
    return {
      ...newer,
      schema,
      extensions: text ? [{ name: `${newer.name} (extensions of its live versions)`, text }] : [],
    };
  });
}

function read(sources: readonly SourceText[]): DefinitionNode[] {
  return sources
    .filter(({ text }) => !isBlankSdl(text))
    .flatMap(({ text }) => parse(text, { noLocation: true }).definitions);
}

function intersect(older: readonly DefinitionNode[], newer: readonly DefinitionNode[]): string {
  const newerTypes = groupBy(newer.filter(isType), ({ name }) => name.value);
  const kept = older.flatMap((node): DefinitionNode[] => {
    if (!isType(node)) return [node];
    const counterparts = newerTypes.get(node.name.value);
    return counterparts ? intersectType(node, counterparts) : [];
  });
  const restrictions = newer.flatMap((node): DefinitionNode[] => {
    const directives =
      node.kind === Kind.SCHEMA_EXTENSION ? withRestrictions(undefined, node.directives) : [];
    return directives.length > 0 ? [{ kind: Kind.SCHEMA_EXTENSION, directives }] : [];
  });
  return print({ kind: Kind.DOCUMENT, definitions: [...kept, ...restrictions] });
}

function isType(node: DefinitionNode): node is TypeNode {
  return isTypeDefinitionNode(node) || isTypeExtensionNode(node);
}

function intersectType(node: TypeNode, counterparts: readonly TypeNode[]): TypeNode[] {
  const name = node.name.value;
  if (kindOf(node) !== kindOf(counterparts[0]))
    throw new Error(`${name} is of a different kind in two versions.`);
  const result: Record<string, unknown> = {
    ...node,
    directives: withRestrictions(
      node.directives,
      counterparts.flatMap(({ directives }) => directives ?? []),
    ),
  };
  let isEmpty = (result.directives as unknown[]).length === 0;
  for (const list of ['interfaces', 'types', 'values', 'fields'] as const) {
    const itemsOf = (type: TypeNode): readonly Named[] =>
      (type as Partial<Record<typeof list, readonly Named[]>>)[list] ?? [];
    const [own, others] = [itemsOf(node), counterparts.flatMap(itemsOf)];
    const kept =
      list === 'fields'
        ? intersectFields(own as FieldNode[], others as FieldNode[], name)
        : own.filter((item) => find(others, item));
    isEmpty &&= kept.length === 0;
    result[list] = kept;
  }
  return isEmpty && isTypeExtensionNode(node) ? [] : [result as unknown as TypeNode];
}

function intersectFields(
  older: readonly FieldNode[],
  newer: readonly FieldNode[],
  owner: string,
): FieldNode[] {
  for (const node of [...older, ...newer]) {
    if (node.kind !== Kind.INPUT_VALUE_DEFINITION || (find(older, node) && find(newer, node)))
      continue;
    if (isRequired({ type: printTypeNode(node.type), defaultValue: node.defaultValue?.kind })) {
      throw new Error(
        `"${node.name.value}" of ${owner} is required in one version and missing in another.`,
      );
    }
  }
  return older.flatMap((node): FieldNode[] => {
    const other = find(newer, node);
    // In an extension file, a field without `@delegate` only annotates one.
    if (!other || isDelegated(node) !== isDelegated(other)) return [];
    const coordinate = `${owner}.${node.name.value}`;
    const [own, others] = [printTypeNode(node.type), printTypeNode(other.type)];
    if (!sameShape(own, others))
      throw new Error(`${coordinate} is ${own} in one version and ${others} in another.`);
    const type = parseType(
      mergeNullability(own, others, node.kind === Kind.FIELD_DEFINITION ? 'loosest' : 'strictest'),
    );
    const directives = withRestrictions(node.directives, other.directives);
    if (node.kind !== Kind.FIELD_DEFINITION) return [{ ...node, type, directives }];
    const args = intersectFields(
      node.arguments ?? [],
      (other as FieldDefinitionNode).arguments ?? [],
      coordinate,
    );
    return [{ ...node, type, directives, arguments: args as InputValueDefinitionNode[] }];
  });
}

function isDelegated({ directives = [] }: FieldNode): boolean {
  return directives.some(({ name }) => name.value === 'delegate');
}

function withRestrictions(
  older: readonly ConstDirectiveNode[] = [],
  newer: readonly ConstDirectiveNode[] = [],
): ConstDirectiveNode[] {
  const isNew = (node: ConstDirectiveNode): boolean =>
    !older.some((own) => print(own) === print(node));
  return [...older, ...newer.filter((node) => RESTRICTIONS.test(node.name.value) && isNew(node))];
}

function find<Item extends Named>(items: readonly Item[], { name }: Named): Item | undefined {
  return items.find((item) => item.name.value === name.value);
}

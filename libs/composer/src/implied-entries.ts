import { Kind, type DefinitionNode } from 'graphql';
import type { SubgraphDefinition } from './definition.js';
import { finishSubgraph } from './finish/finish-subgraph.js';
import { readApplied } from './source/read-definitions.js';
import { isShown } from './source/source-schema.js';

/**
 * In a rollout that starts or ends a whitelist, the version without one counts as having the other's
 * entries for the root fields that it shows. Otherwise none would be served until the rollout is over.
 */
export function withImpliedEntries(
  ownFiles: readonly DefinitionNode[],
  otherFiles: readonly DefinitionNode[],
  version: SubgraphDefinition,
): readonly DefinitionNode[] {
  if (hasWhitelist(ownFiles) || !hasWhitelist(otherFiles)) return ownFiles;
  const roots = Object.values(finishSubgraph(version, {}).schema?.roots ?? {});
  const implied = otherFiles.flatMap((node): DefinitionNode[] => {
    if (node.kind !== Kind.OBJECT_TYPE_EXTENSION) return [];
    const root = roots.find(({ publicName }) => publicName === node.name.value);
    const fields = node.fields?.filter(({ name: { value: name }, directives }) => {
      const target = readApplied(directives).find((one) => one.name === 'delegate')?.args;
      const { schema = version.name, path = name } = target ?? {};
      const field = root?.fields.get(name);
      const isServed = field?.publicName === name && isShown(field) && !field.inaccessible;
      return target && schema === version.name && path === name && isServed;
    });
    return fields?.length ? [{ ...node, fields }] : [];
  });
  return [...implied, ...ownFiles];
}

function hasWhitelist(definitions: readonly DefinitionNode[]): boolean {
  return definitions.some(
    (node) =>
      node.kind === Kind.SCHEMA_EXTENSION &&
      node.directives?.some(({ name }) => name.value === '_removeRootTypes'),
  );
}

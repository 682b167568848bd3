import type { Change as InspectorChange } from '@graphql-inspector/core';
import { type GraphQLSchema, isInterfaceType, isObjectType } from 'graphql';
import type { Supergraph } from '../../../supergraph/src/index.js';
import { InputChanges } from './input-changes.js';
import type { SchemaChange } from './schema-change.js';

/** Inspector types these two as `any`. */
type Change = Omit<InspectorChange, 'type' | 'meta'> & { type: string; meta: unknown };

const LEVELS = { BREAKING: 'breaking', DANGEROUS: 'dangerous', NON_BREAKING: 'safe' } as const;

/** What changes for clients. Either side may be no graph at all. */
export async function schemaChanges(
  before: Supergraph | undefined,
  after: Supergraph | undefined,
): Promise<SchemaChange[]> {
  if (before === after) return [];
  const changes = await compare(before?.schema, after?.schema);
  if (before && after && (before.usesVisibility || after.usesVisibility)) {
    // An element that stays in the graph but leaves a profile is gone for that profile's clients.
    const general = new Set(changes.map(({ message }) => message));
    for (const profile of [undefined, ...new Set([...before.profiles, ...after.profiles])]) {
      const audience = profile === undefined ? 'with no profile' : `in profile "${profile}"`;
      for (const change of await compare(before.schemaFor(profile), after.schemaFor(profile))) {
        if (general.has(change.message)) continue;
        changes.push({ ...change, message: `${change.message} (${audience})` });
      }
    }
  }
  return changes;
}

async function compare(before?: GraphQLSchema, after?: GraphQLSchema): Promise<SchemaChange[]> {
  const { diff } = await import('@graphql-inspector/core');
  const inputs = new InputChanges(before, after);
  const found: Change[] = await diff(before ?? null, after ?? null);
  const changes = found
    .filter((change) => !/^(FIELD|INPUT)_.*DEFAULT/.test(change.type))
    .filter((change) => !isPartOfNewElement(change, before))
    .map((change): SchemaChange => {
      const { type, message, path } = change;
      const level = before ? LEVELS[change.criticality.level] : 'safe';
      if (level !== 'breaking') return { level, type, message, path };
      const container = inputs.newRequirementAt(path);
      return { level, type, message, path, breaks: container ? [container] : breaks(change) };
    });
  return [...changes, ...inputs.defaultChanges()];
}

/** "Type added" says it all: Inspector also lists each of its fields, arguments and descriptions. */
function isPartOfNewElement({ type, path = '' }: Change, before?: GraphQLSchema): boolean {
  const [typeName, fieldName] = path.split('.');
  if (!/^\w+$/.test(typeName) || type.startsWith('SCHEMA_')) return !before;
  const oldType = before?.getType(typeName);
  if (!oldType) return type !== 'TYPE_ADDED';
  const hasFields = isObjectType(oldType) || isInterfaceType(oldType);
  const isAboutField = type.startsWith('FIELD_') && type !== 'FIELD_ADDED';
  return hasFields && isAboutField && !(fieldName in oldType.getFields());
}

/** No coordinates means every operation: usage does not record directives or root types. */
function breaks({ type, path = '', meta }: Change): string[] {
  const names = meta as Record<string, string>;
  if (type === 'UNION_MEMBER_REMOVED') return [names.unionName, names.removedUnionMemberTypeName];
  if (type === 'OBJECT_TYPE_INTERFACE_REMOVED') {
    return [names.objectTypeName, names.removedInterfaceName];
  }
  if (!/^(TYPE|FIELD|INPUT_FIELD|ENUM_VALUE)_/.test(type)) return [];
  const [typeName, fieldName, argumentName] = path.split('.');
  return [argumentName ? `${typeName}.${fieldName}(${argumentName}:)` : path];
}

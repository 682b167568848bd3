import type { Change } from '@graphql-inspector/core';
import {
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';
import type { Supergraph } from '../../../supergraph/src/index.js';

export type ChangeLevel = 'breaking' | 'dangerous' | 'safe';

export interface SchemaChange {
  readonly level: ChangeLevel;
  /** GraphQL Inspector's name for it, such as `FIELD_REMOVED`. */
  readonly type: string;
  readonly message: string;
  readonly path?: string;
  /** For a breaking change: it breaks the operations that use all of these coordinates. */
  readonly breaks?: readonly string[];
}

const LEVELS = { BREAKING: 'breaking', DANGEROUS: 'dangerous', NON_BREAKING: 'safe' } as const;
const ORDER: readonly ChangeLevel[] = Object.values(LEVELS);

/** What changes for clients, the gravest first. Either side may be no graph at all. */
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
  return changes.sort((a, b) => ORDER.indexOf(a.level) - ORDER.indexOf(b.level));
}

async function compare(before?: GraphQLSchema, after?: GraphQLSchema): Promise<SchemaChange[]> {
  const { diff } = await import('@graphql-inspector/core');
  const changes = await diff(before ?? null, after ?? null);
  return changes
    .filter((change) => !isPartOfNewElement(change, before))
    .map((change) => {
      const { type, message, path, criticality } = change;
      const container = before && after && containerOfNewRequirement(path, before, after);
      if (container && /_(ADDED|CHANGED)$/.test(type) && !/DESCRIPTION|DIRECTIVE/.test(type)) {
        return { level: 'breaking', type, message, path, breaks: [container] };
      }
      const level = before ? LEVELS[criticality.level] : 'safe';
      return {
        level,
        type,
        message,
        path,
        breaks: level === 'breaking' ? breaks(change) : undefined,
      };
    });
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

/**
 * The field or input type of an argument or input field that has become required. That breaks the
 * operations that leave it out, and Inspector misses it when the cause is a default's removal.
 */
function containerOfNewRequirement(
  path: string | undefined,
  before: GraphQLSchema,
  after: GraphQLSchema,
): string | undefined {
  const [typeName, fieldName, argumentName] = (path ?? '').split('.');
  const isRequiredIn = (schema: GraphQLSchema): boolean => {
    const type = schema.getType(typeName);
    if (isInputObjectType(type)) {
      const field = type.getFields()[fieldName];
      return field !== undefined && isRequiredInputField(field);
    }
    if (!isObjectType(type) && !isInterfaceType(type)) return false;
    const argument = type.getFields()[fieldName]?.args.find(({ name }) => name === argumentName);
    return argument !== undefined && isRequiredArgument(argument);
  };
  if (!isRequiredIn(after) || isRequiredIn(before)) return undefined;
  return argumentName ? `${typeName}.${fieldName}` : typeName;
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

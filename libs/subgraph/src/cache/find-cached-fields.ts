import type { Type } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { isInterfaceType, isObjectType, type GraphQLSchema } from 'graphql';
import { providerClasses } from '../lookup/provider-classes.js';
import { CACHED_METADATA, type CachedOptions } from './cached.decorator.js';

/** What @nestjs/graphql's decorators record. Not every version exports these names. */
const RESOLVER_TYPE = 'graphql:resolver_type';
const RESOLVER_NAME = 'graphql:resolver_name';
const RESOLVES_REFERENCE = 'graphql:resolve_reference';

/** By `Type.field`, or by `Type` for a reference resolver. */
export type CachedFields = ReadonlyMap<string, CachedOptions>;

interface Method {
  /** `Class.method`, for messages. */
  readonly place: string;
  readonly typeName: string;
  /** Undefined for a reference resolver. */
  readonly fieldName: string | undefined;
  readonly options: CachedOptions | undefined;
}

/** Throws for a `@Cached()` that could have no effect, or the wrong one. */
export function findCachedFields(
  modules: ModulesContainer,
  schemas: readonly GraphQLSchema[],
): CachedFields {
  const methods = providerClasses(modules).flatMap(methodsOf);
  const fields = new Map<string, CachedOptions>();
  for (const method of methods) {
    const { place, typeName, fieldName, options } = method;
    if (!options) continue;
    const problem = problemOf(method, options, schemas.length > 1 ? methods : [], schemas);
    if (problem) throw new Error(`@Cached() on ${place}: ${problem}`);
    const type = schemas.map((schema) => typeIn(schema, typeName)).find(Boolean);
    fields.set([type?.name, fieldName ?? []].flat().join('.'), options);
  }
  return fields;
}

function methodsOf(resolver: Type): Method[] {
  const prototype = resolver.prototype as Record<string, object> | undefined;
  if (!prototype) return [];
  return new MetadataScanner().getAllMethodNames(prototype).map((name) => {
    const read = <Value = string>(key: string, target = prototype[name]): Value | undefined =>
      Reflect.getMetadata(key, target) as Value | undefined;
    return {
      place: `${resolver.name}.${name}`,
      typeName: read(RESOLVER_TYPE) ?? read(RESOLVER_TYPE, resolver) ?? '',
      fieldName: read(RESOLVES_REFERENCE) ? undefined : (read(RESOLVER_NAME) ?? name),
      options: read<CachedOptions>(CACHED_METADATA),
    };
  });
}

function problemOf(
  { typeName, fieldName }: Method,
  options: CachedOptions,
  rivals: readonly Method[],
  schemas: readonly GraphQLSchema[],
): string | undefined {
  if (typeName === 'Mutation' || typeName === 'Subscription') {
    return 'only queries are cached. Remove it.';
  }
  if (typeof options.tags === 'function' && typeName !== 'Query') {
    return "only a query's tags can depend on arguments. Give a list.";
  }
  const rival = rivals.find(
    (it) => it.typeName === typeName && it.fieldName === fieldName && it.options !== options,
  );
  if (rival) {
    return `${rival.place} serves the same field in another GraphQLModule. Give both the same options object, or rename one.`;
  }
  const isInSchema = schemas.some((schema) => {
    const type = typeIn(schema, typeName);
    const hasFields = isObjectType(type) || isInterfaceType(type);
    return hasFields && (fieldName === undefined || fieldName in type.getFields());
  });
  if (isInSchema) return undefined;
  return 'the method resolves no field of the schema. Put it beside @Query(), @Lookup(), @ResolveReference() or @ResolveField().';
}

function typeIn(schema: GraphQLSchema, name: string): ReturnType<GraphQLSchema['getType']> {
  return (name === 'Query' && schema.getQueryType()) || schema.getType(name);
}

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

/** Throws for a `@Cached()` that could have no effect. */
export function findCachedFields(
  modules: ModulesContainer,
  schemaOf: () => GraphQLSchema,
): CachedFields {
  const scanner = new MetadataScanner();
  const fields = new Map<string, CachedOptions>();
  for (const resolver of providerClasses(modules)) {
    const prototype = resolver.prototype as Record<string, object> | undefined;
    for (const method of prototype ? scanner.getAllMethodNames(prototype) : []) {
      const options = Reflect.getMetadata(CACHED_METADATA, prototype![method]) as
        CachedOptions | undefined;
      if (options) fields.set(coordinateOf(schemaOf(), resolver, method, options), options);
    }
  }
  return fields;
}

function coordinateOf(
  schema: GraphQLSchema,
  resolver: Type,
  method: string,
  { tags }: CachedOptions,
): string {
  const handler = (resolver.prototype as Record<string, object>)[method];
  const read = (key: string, target = handler): string | undefined =>
    Reflect.getMetadata(key, target) as string | undefined;
  const refuse = (reason: string): Error =>
    new Error(`@Cached() on ${resolver.name}.${method}: ${reason}`);

  const typeName = read(RESOLVER_TYPE) ?? read(RESOLVER_TYPE, resolver) ?? '';
  if (typeName === 'Mutation' || typeName === 'Subscription') {
    throw refuse('only queries are cached. Remove it.');
  }
  if (typeof tags === 'function' && typeName !== 'Query') {
    throw refuse("only a query's tags can depend on arguments. Give a list.");
  }
  const type = typeName === 'Query' ? schema.getQueryType() : schema.getType(typeName);
  const fieldName = read(RESOLVER_NAME) ?? method;
  if (isObjectType(type) || isInterfaceType(type)) {
    if (read(RESOLVES_REFERENCE)) return type.name;
    if (fieldName in type.getFields()) return `${type.name}.${fieldName}`;
  }
  throw refuse(
    'the method resolves no field of the schema. Put it beside @Query(), @Lookup(), @ResolveReference() or @ResolveField().',
  );
}

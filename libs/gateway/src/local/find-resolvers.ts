import type { Type } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import type { Module } from '@nestjs/core/injector/module.js';
import {
  RESOLVER_PROPERTY_METADATA,
  RESOLVER_TYPE_METADATA,
  TypeMetadataStorage,
} from '@nestjs/graphql';
import { LazyMetadataStorage } from '@nestjs/graphql/dist/schema-builder/storages/lazy-metadata.storage.js';

/** Where @nestjs/graphql keeps the argument of `@Resolver(() => Type)`. It has no getter. */
interface ResolverStorage {
  metadataByTargetCollection: { get(target: Type): { resolver?: { typeFn(): unknown } } };
}

/** The providers that have GraphQL handlers, in the included modules and their imports, or in all. */
export function findResolvers(
  container: ModulesContainer,
  include: readonly unknown[] = [],
): Type[] {
  const modules = new Set<Module>(
    [...container.values()].filter(
      ({ metatype }) => include.length === 0 || include.includes(metatype),
    ),
  );
  for (const module of modules) for (const imported of module.imports) modules.add(imported);

  const scanner = new MetadataScanner();
  const providers = [...modules].flatMap((module) => [...module.providers.values()]);
  return providers.flatMap(({ instance }) => {
    if (typeof instance !== 'object' || instance === null) return [];
    const prototype = Object.getPrototypeOf(instance) as Record<string, object> | null;
    if (!prototype) return [];
    const methods = scanner.getAllMethodNames(prototype);
    return methods.some((name) => isHandler(prototype[name])) ? [instance.constructor as Type] : [];
  });
}

function isHandler(method: object): boolean {
  return [RESOLVER_TYPE_METADATA, RESOLVER_PROPERTY_METADATA].some((key) =>
    Reflect.hasMetadata(key, method),
  );
}

/** The types that code-first resolvers add fields to. Nest leaves out those that no query returns. */
export function typesResolvedBy(resolvers: Type[]): Type[] {
  LazyMetadataStorage.load(resolvers);
  const { metadataByTargetCollection } = TypeMetadataStorage as unknown as ResolverStorage;
  return resolvers
    .filter((resolver) => Reflect.getMetadata(RESOLVER_TYPE_METADATA, resolver) !== undefined)
    .flatMap(
      (resolver) => (metadataByTargetCollection.get(resolver).resolver?.typeFn() as Type) ?? [],
    );
}

/** The types named by `@Resolver('Type')` that get fields but have no class, so need SDL. */
export function typesWithoutClass(resolvers: Type[]): string[] {
  LazyMetadataStorage.load(resolvers);
  const { metadataByTargetCollection } = TypeMetadataStorage as unknown as ResolverStorage;
  const scanner = new MetadataScanner();
  const names = new Set<string>();
  for (const resolver of resolvers) {
    const name = Reflect.getOwnMetadata(RESOLVER_TYPE_METADATA, resolver) as string | undefined;
    if (!name || metadataByTargetCollection.get(resolver).resolver) continue;
    const prototype = resolver.prototype as Record<string, object>;
    const resolvesField = (method: string): boolean =>
      Reflect.hasMetadata(RESOLVER_PROPERTY_METADATA, prototype[method]);
    if (scanner.getAllMethodNames(prototype).some(resolvesField)) names.add(name);
  }
  for (const { name } of TypeMetadataStorage.getObjectTypesMetadata()) names.delete(name);
  for (const { name } of TypeMetadataStorage.getInterfacesMetadata()) names.delete(name);
  return [...names];
}

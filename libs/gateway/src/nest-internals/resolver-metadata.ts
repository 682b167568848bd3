import type { Type } from '@nestjs/common';
import { TypeMetadataStorage } from '@nestjs/graphql';
import { LazyMetadataStorage } from '@nestjs/graphql/dist/schema-builder/storages/lazy-metadata.storage.js';

/** Where @nestjs/graphql keeps the argument of `@Resolver(() => Type)`. It has no getter. */
interface ResolverStorage {
  metadataByTargetCollection: { get(target: Type): { resolver?: { typeFn: () => Type } } };
}

/** The function in `@Resolver(() => Class)`, for code-first resolvers. That of `@Resolver()` throws. */
export function typeFunctionsOf(resolvers: Type[]): Map<Type, () => Type> {
  LazyMetadataStorage.load(resolvers);
  const { metadataByTargetCollection } = TypeMetadataStorage as unknown as ResolverStorage;
  return new Map(
    resolvers.flatMap((resolver) => {
      const metadata = metadataByTargetCollection.get(resolver).resolver;
      return metadata ? [[resolver, metadata.typeFn] as const] : [];
    }),
  );
}

/** The names of the object types and interfaces that have a class. Call `typeFunctionsOf` first. */
export function codeFirstTypeNames(): string[] {
  return [
    ...TypeMetadataStorage.getObjectTypesMetadata(),
    ...TypeMetadataStorage.getInterfacesMetadata(),
  ].map(({ name }) => name);
}

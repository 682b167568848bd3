import type { Type } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import {
  RESOLVER_NAME_METADATA,
  RESOLVER_PROPERTY_METADATA,
  RESOLVER_TYPE_METADATA,
} from '@nestjs/graphql';
import { isRootType } from '../../../../supergraph/src/index.js';
import {
  codeFirstTypeNames,
  typeFunctionsOf,
  providersIn,
  type Handler,
} from '../../nest-internals/index.js';

/** The providers that have GraphQL handlers, in the included modules and their imports, or in all. */
export function findResolvers(
  container: ModulesContainer,
  include: readonly unknown[] = [],
): Type[] {
  const scanner = new MetadataScanner();
  return providersIn(container, include).flatMap(({ instance }) => {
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

/** The method behind each root field, by coordinate. A field that two methods claim has none. */
export function rootHandlersOf(resolvers: Type[]): Map<string, Handler | undefined> {
  const scanner = new MetadataScanner();
  const handlers = new Map<string, Handler | undefined>();
  for (const type of new Set(resolvers)) {
    const prototype = type.prototype as Record<string, Handler['method']>;
    for (const key of scanner.getAllMethodNames(prototype)) {
      const method = prototype[key];
      const parent = Reflect.getMetadata(RESOLVER_TYPE_METADATA, method) as string | undefined;
      if (!parent || !isRootType(parent)) continue;
      const name = Reflect.getMetadata(RESOLVER_NAME_METADATA, method) as string | undefined;
      const coordinate = `${parent}.${name || key}`;
      handlers.set(coordinate, handlers.has(coordinate) ? undefined : { type, method });
    }
  }
  return handlers;
}

/** The types that code-first resolvers add fields to. Nest leaves out those that no query returns. */
export function typesResolvedBy(resolvers: Type[]): Type[] {
  const typeFunctions = typeFunctionsOf(resolvers);
  return resolvers
    .filter((resolver) => Reflect.getMetadata(RESOLVER_TYPE_METADATA, resolver) !== undefined)
    .flatMap((resolver) => typeFunctions.get(resolver)?.() ?? []);
}

/** The types named by `@Resolver('Type')` that get fields but have no class, so need SDL. */
export function typesWithoutClass(resolvers: Type[]): string[] {
  const typeFunctions = typeFunctionsOf(resolvers);
  const scanner = new MetadataScanner();
  const names = new Set<string>();
  for (const resolver of resolvers) {
    const name = Reflect.getOwnMetadata(RESOLVER_TYPE_METADATA, resolver) as string | undefined;
    if (!name || typeFunctions.has(resolver)) continue;
    const prototype = resolver.prototype as Record<string, object>;
    const resolvesField = (method: string): boolean =>
      Reflect.hasMetadata(RESOLVER_PROPERTY_METADATA, prototype[method]);
    if (scanner.getAllMethodNames(prototype).some(resolvesField)) names.add(name);
  }
  for (const name of codeFirstTypeNames()) names.delete(name);
  return [...names];
}

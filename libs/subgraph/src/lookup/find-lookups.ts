import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { LOOKUP_METADATA, type LookupOptions } from './lookup.decorator.js';

export interface DeclaredLookup extends Required<LookupOptions> {
  /** `Class.method`, for messages. */
  readonly place: string;
}

/** Looks at classes rather than instances, which a request-scoped resolver does not have yet. */
export function findLookups(modules: ModulesContainer): DeclaredLookup[] {
  const scanner = new MetadataScanner();
  const providers = [...modules.values()].flatMap((module) => [...module.providers.values()]);
  const classes = new Set(
    providers.map(({ inject, metatype, instance }) =>
      inject || !metatype ? (instance as object | undefined)?.constructor : metatype,
    ),
  );
  return [...classes].flatMap((type) => {
    const prototype = type?.prototype as Record<string, object> | undefined;
    if (!prototype) return [];
    return scanner.getAllMethodNames(prototype).flatMap((method) => {
      const lookup = Reflect.getMetadata(LOOKUP_METADATA, prototype[method]) as
        Required<LookupOptions> | undefined;
      return lookup ? [{ ...lookup, place: `${type?.name}.${method}` }] : [];
    });
  });
}

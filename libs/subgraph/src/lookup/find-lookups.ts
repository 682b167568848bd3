import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { providerClasses } from './provider-classes.js';
import { LOOKUP_METADATA, type LookupOptions } from './lookup.decorator.js';

export interface DeclaredLookup extends Required<LookupOptions> {
  /** `Class.method`, for messages. */
  readonly place: string;
}

export function findLookups(modules: ModulesContainer): DeclaredLookup[] {
  const scanner = new MetadataScanner();
  return providerClasses(modules).flatMap((type) => {
    const prototype = type.prototype as Record<string, object> | undefined;
    if (!prototype) return [];
    return scanner.getAllMethodNames(prototype).flatMap((method) => {
      const lookup = Reflect.getMetadata(LOOKUP_METADATA, prototype[method]) as
        Required<LookupOptions> | undefined;
      return lookup ? [{ ...lookup, place: `${type.name}.${method}` }] : [];
    });
  });
}

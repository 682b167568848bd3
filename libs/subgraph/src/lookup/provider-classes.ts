import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';

/**
 * The class of every provider, including request-scoped ones, which have no instance yet. This is
 * the lib's only use of Nest's private records of providers.
 */
export function providerClasses(modules: ModulesContainer): Type[] {
  const providers = [...modules.values()].flatMap((module) => [...module.providers.values()]);
  // For a factory, `inject` is set and `metatype` is the factory function.
  const classes = providers.flatMap(({ inject, metatype, instance }) =>
    inject || !metatype ? ((instance as object | undefined)?.constructor ?? []) : metatype,
  );
  return [...new Set(classes)] as Type[];
}

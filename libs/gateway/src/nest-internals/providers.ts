import type { Abstract } from '@nestjs/common';
import type { ModuleRef, ModulesContainer } from '@nestjs/core';

/** What the gateway reads of Nest's record of a provider. */
export interface ProviderInfo {
  readonly name: string;
  /** Its class, or its factory function. */
  readonly metatype: unknown;
  /** For a provider that is not a singleton, at most an object with its prototype. */
  readonly instance: unknown;
  isSingleton(): boolean;
}

/** The providers of the `include` modules and of all that they import; by default, of every module. */
export function providersIn(
  container: ModulesContainer,
  include: readonly unknown[] = [],
): ProviderInfo[] {
  const modules = new Set(
    [...container.values()].filter(
      ({ metatype }) => include.length === 0 || include.includes(metatype),
    ),
  );
  for (const module of modules) for (const imported of module.imports) modules.add(imported);
  return [...modules]
    .flatMap((module) => [...module.providers.values()])
    .map((provider) => ({
      name: String(provider.name),
      metatype: provider.metatype,
      instance: provider.instance,
      isSingleton: () => !provider.isTransient && provider.isDependencyTreeStatic(),
    }));
}

/** The provider of any module for `token`, if there is one. */
export function optionalProvider<Instance>(
  moduleRef: ModuleRef,
  token: Abstract<Instance>,
): Instance | undefined {
  try {
    return moduleRef.get<Instance>(token, { strict: false });
  } catch (error) {
    // Nest has no optional form of this look-up, and does not export the error's class.
    if ((error as Error).constructor.name === 'UnknownElementException') return undefined;
    throw error;
  }
}

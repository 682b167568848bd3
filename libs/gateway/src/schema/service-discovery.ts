import type { ModuleRef } from '@nestjs/core';

/**
 * Turns names into URLs. Provide one anywhere in the app:
 * `{ provide: ServiceDiscovery, useClass: ConsulDiscovery }`.
 */
export abstract class ServiceDiscovery {
  /**
   * Gives the URL of a service's GraphQL endpoint. `name` is its address in `RemoteSchemas` or in
   * its publication when that is not a URL, else its schema name. It is asked again every
   * `PollInterval`, and after a throw the last answer stays in use.
   */
  abstract resolve(name: string): string | undefined | Promise<string | undefined>;
}

export function findDiscovery(moduleRef: ModuleRef): ServiceDiscovery | undefined {
  try {
    return moduleRef.get(ServiceDiscovery, { strict: false });
  } catch (error) {
    // Nest has no optional form of this look-up, and does not export the error's class.
    if ((error as Error).constructor.name === 'UnknownElementException') return undefined;
    throw error;
  }
}

/**
 * Turns names into URLs. Provide one anywhere in the app:
 * `{ provide: ServiceDiscovery, useClass: ConsulDiscovery }`.
 */
export abstract class ServiceDiscovery {
  /**
   * Gives the URL of a service's GraphQL endpoint. `name` is its address in `RemoteSchemas` or in
   * its publication when that is not a URL, else its schema name. It is asked again every
   * `PollInterval`, and after a throw the last URL stays in use.
   */
  abstract resolve(name: string): string | undefined | Promise<string | undefined>;
}

import { hashOf } from '../../../common/src/index.js';
import { diagnosticFor, type GraphStatus, type Location } from '../../../graph/src/index.js';

/** The status with each address replaced by the URL that it leads to. */
export function withLocations(
  { services, diagnostics }: GraphStatus,
  locations: ReadonlyMap<string, Location>,
): GraphStatus {
  return {
    diagnostics,
    services: services.map((service) => {
      const location = locations.get(service.name);
      if (!location) return service;
      if (location.url !== undefined) return { ...service, url: location.url };
      const warning = diagnosticFor.noAddress(service.name, location.cause);
      return { ...service, url: undefined, diagnostics: [...service.diagnostics, warning] };
    }),
  };
}

/** Equal for two statuses that differ at most in the definitions being served. */
export function digestOf({ services, diagnostics }: GraphStatus): string {
  return hashOf([
    diagnostics,
    services.map((service) => ({ ...service, served: !service.served })),
  ]);
}

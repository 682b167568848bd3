import { messageOf, within } from '../../../common/src/index.js';
import { defaultUrlOf, isUrl } from './address.js';

const DISCOVERY_TIMEOUT_MS = 3_000;

/** A subgraph, and its address from the settings or its publication. */
export interface Addressee {
  readonly name: string;
  readonly url?: string;
}

/** What a gateway's `ServiceDiscovery` does. */
export interface Discovery {
  resolve(name: string): string | undefined | Promise<string | undefined>;
}

export type Location =
  { readonly url: string } | { readonly url?: undefined; readonly cause: string };

/** Finds the URL of each service, and remembers it so that a swap does not wait on discovery. */
export class AddressBook {
  private known = new Map<string, Location>();

  constructor(private readonly discovery?: Discovery) {}

  /** Asks afresh, and falls back on the last value. */
  async locate(service: Addressee): Promise<Location> {
    const location = await this.find(service).catch((error: unknown) => ({
      url: undefined,
      cause: `service discovery failed: ${messageOf(error)}`,
    }));
    const last = this.known.get(keyOf(service));
    return location.url === undefined && last?.url !== undefined ? last : location;
  }

  /** By service name. Forgets other services, and with `afresh` asks again for these. */
  async locateAll(services: readonly Addressee[], afresh: boolean): Promise<Map<string, Location>> {
    const locations = await Promise.all(
      services.map(
        async (service) => (!afresh && this.known.get(keyOf(service))) || this.locate(service),
      ),
    );
    this.known = new Map(services.map((service, index) => [keyOf(service), locations[index]]));
    return new Map(services.map(({ name }, index) => [name, locations[index]]));
  }

  /** Whether service discovery has yet to find a service. */
  isSearching(): boolean {
    return this.discovery !== undefined && [...this.known.values()].some(({ url }) => !url);
  }

  private async find({ name, url: address }: Addressee): Promise<Location> {
    const { discovery } = this;
    if (!discovery || (address !== undefined && isUrl(address))) {
      return address === undefined ? { cause: 'none is given' } : locationOf(address);
    }
    const key = address ?? name;
    const found = await within(DISCOVERY_TIMEOUT_MS, Promise.resolve(discovery.resolve(key)));
    return found ? locationOf(found) : { cause: `service discovery gave no URL for "${key}"` };
  }
}

const keyOf = ({ name, url }: Addressee): string => `${name} ${url ?? ''}`;

function locationOf(address: string): Location {
  const url = defaultUrlOf(address);
  return url ? { url: url.href } : { cause: 'it is not an http or https URL' };
}

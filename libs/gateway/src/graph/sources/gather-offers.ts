import { byName, offerOf, type Member, type Members, type Offer } from '../member.js';
import { problems } from '../problems.js';
import type { ConfiguredSources } from './configured-sources.js';

interface OfferSources {
  readonly configured: ConfiguredSources;
  /** Undefined while the registry has never been read. */
  readonly published: readonly Offer[] | undefined;
  readonly local?: Member;
}

/** One offer for each service that is named, published or being served. */
export function gatherOffers(sources: OfferSources, served: Members): Map<string, Offer> {
  const { configured, published, local } = sources;
  const { remoteSchemas } = configured.settings;
  const offers = byName([...(published ?? []), ...configured.offers]);
  if (local) offers.set(local.name, offerOf(local));

  for (const name of new Set([...Object.keys(remoteSchemas), ...served.keys()])) {
    if (offers.has(name)) continue;
    const source = served.get(name)?.source ?? 'registry';
    if (source !== 'registry' && !Object.hasOwn(remoteSchemas, name)) {
      offers.set(name, { kind: 'removed', name, source });
    } else if (published) {
      // A flushed Redis, or a deleted key, is no removal.
      const problem = problems.notPublished(name);
      offers.set(name, { kind: 'missing', name, source: 'registry', problem });
    }
  }
  return offers;
}

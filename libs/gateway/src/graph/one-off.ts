import type { Composition } from '../../../composer/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import type { GatewaySettingsHost } from '../settings/index.js';
import { SubgraphEndpoints } from '../transport/subgraph-endpoints.js';
import { AddressBook } from './addresses/address-book.js';
import { createSupply, sourceToolsOf } from './create-supply.js';
import type { Build } from './graph-supply.js';
import { byName, publishedMember, type Member, type Offer } from './member.js';
import { Lineup } from './selection/lineup.js';
import { ConfiguredSources } from './sources/configured-sources.js';
import { gatherOffers } from './sources/gather-offers.js';
import { offersOf } from './sources/registry-source.js';

/** What a gateway with these settings would serve if it started now. Stores no last good set. */
export async function loadGraph(settings: GatewaySettingsHost, registry: Registry): Promise<Build> {
  const endpoints = new SubgraphEndpoints(settings);
  const addresses = new AddressBook();
  const supply = createSupply({ settings, registry, endpoints, addresses, warn: () => undefined });
  try {
    await supply.load();
    return await supply.build();
  } finally {
    await Promise.all([supply.stop(), endpoints.close()]);
  }
}

/** What was published, and the part of it that gateways last served, which fixes seniority. */
interface Publications {
  readonly offers: readonly Offer[];
  readonly lastGood: readonly Member[];
}

export async function readPublications(
  registry: Registry,
  federation: string,
): Promise<Publications> {
  const [state, lastGood] = await Promise.all([
    registry.read(federation),
    registry.lastGood(federation),
  ]);
  return { offers: offersOf(state), lastGood: lastGood.map(publishedMember) };
}

/** Composes exactly what the sources offer now: nothing is set aside, and every fault is an error. */
export async function composeOffers(
  settings: GatewaySettingsHost,
  publications?: Publications,
): Promise<Composition> {
  const endpoints = new SubgraphEndpoints(settings);
  const tools = sourceToolsOf({ settings, endpoints, addresses: new AddressBook() });
  const configured = new ConfiguredSources(settings.current, {
    ...tools,
    usesRegistry: publications !== undefined,
  });
  try {
    await configured.load();
  } finally {
    configured.stop();
    await endpoints.close();
  }

  const { rules } = configured;
  const lastGood = new Lineup(publications?.lastGood ?? [], rules);
  const sources = { configured, published: publications?.offers ?? [] };
  const offers = [...gatherOffers(sources, lastGood.members).values()];
  const members = byName(
    offers.flatMap((offer) => (offer.kind === 'schema' ? [offer.member] : [])),
  );
  const gone = [...lastGood.members.keys()].filter((name) => !members.has(name));
  const { supergraph, diagnostics } = await lastGood.with([...members.values()], gone).compose();
  const faults = offers.flatMap((offer) => ('problem' in offer ? [offer.problem] : []));
  return faults.length > 0
    ? { diagnostics: [...faults, ...diagnostics] }
    : { supergraph, diagnostics };
}

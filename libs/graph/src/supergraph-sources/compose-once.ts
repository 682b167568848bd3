import type { Composition, NameRecord } from '../../../composer/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import { AddressBook } from '../addresses/address-book.js';
import type { GraphConfig } from '../model/graph.options.js';
import {
  byName,
  subgraphsOf,
  publishedSubgraph,
  type SubgraphState,
  type SubgraphUpdate,
} from '../model/subgraph-state.js';
import { readNames, type Names } from '../names/stored-names.js';
import { SubgraphSelector } from '../selection/subgraph-selector.js';
import { SubgraphSet } from '../selection/subgraph-set.js';
import { ConfiguredSources } from '../subgraph-sources/configured-sources.js';
import { gatherUpdates } from '../subgraph-sources/gather-updates.js';
import type { PostQuery } from '../subgraph-sources/polled-service.js';
import { updatesOf } from '../subgraph-sources/registry-source.js';
import { SnapshotFile } from '../subgraph-sources/snapshot-file.js';
import { createSupergraphSource } from './create-supergraph-source.js';
import type { Build } from './supergraph-source.js';

/** What a gateway with these settings would serve if it started now. Stores nothing. */
export async function loadGraph(
  config: GraphConfig,
  registry: Registry,
  post: PostQuery,
): Promise<Build> {
  const addresses = new AddressBook();
  const source = createSupergraphSource(config, {
    registry,
    post,
    addresses,
    warn: () => undefined,
  });
  try {
    await source.load();
    return await source.build();
  } finally {
    await source.stop();
  }
}

/** What was published, and the part of it that gateways last served, which fixes precedence. */
interface Publications {
  readonly updates: readonly SubgraphUpdate[];
  readonly lastGood: readonly SubgraphState[];
  readonly names?: Names;
}

export async function readPublications(
  registry: Registry,
  federation: string,
): Promise<Publications> {
  const [state, lastGood, { names }] = await Promise.all([
    registry.read(federation),
    registry.lastGood(federation),
    readNames(registry, federation),
  ]);
  return { updates: updatesOf(state), lastGood: lastGood.map(publishedSubgraph), names };
}

/** Composes exactly what the sources have now. Nothing is set aside: whatever is wrong is an error. */
export async function composeStrictly(
  { current: settings, options }: GraphConfig,
  post: PostQuery,
  publications?: Publications,
): Promise<Composition> {
  const configured = new ConfiguredSources(settings, {
    options,
    post,
    addresses: new AddressBook(),
    usesRegistry: publications !== undefined,
  });
  try {
    await configured.load();
  } finally {
    configured.stop();
  }

  const { rules } = configured;
  const lastGood = new SubgraphSet(publications?.lastGood ?? [], rules);
  const sources = { configured, published: publications?.updates ?? [] };
  const updates = [...gatherUpdates(sources, lastGood.subgraphs).values()];
  const subgraphs = byName(subgraphsOf(updates));
  const gone = [...lastGood.subgraphs.keys()].filter((name) => !subgraphs.has(name));
  const record = await recordFor(configured, lastGood, publications?.names);
  const subgraphSet = lastGood.with([...subgraphs.values()], gone).withPrecedent({ record });
  const { supergraph, diagnostics } = await subgraphSet.compose();
  const errors = updates.flatMap((update) => ('diagnostic' in update ? [update.diagnostic] : []));
  return errors.length > 0
    ? { diagnostics: [...errors, ...diagnostics] }
    : { supergraph, diagnostics };
}

/** The record that a gateway with these sources would start from. */
async function recordFor(
  { settings, updates }: ConfiguredSources,
  lastGood: SubgraphSet,
  stored: Names | undefined,
): Promise<NameRecord | undefined> {
  if (stored && !stored.provisional) return stored.record;
  const { snapshotFile: path, federationName, remoteSchemas } = settings;
  const snapshot = path
    ? new SnapshotFile(path, federationName, () => undefined).read()
    : undefined;
  if (snapshot?.names) return snapshot.names.record;
  if (stored) return Object.keys(remoteSchemas).length === 0 ? stored.record : undefined;
  if (lastGood.subgraphs.size === 0) return undefined;
  return new SubgraphSelector().recordOfUpgrade(lastGood, updates);
}

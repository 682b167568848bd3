import { hashOf } from '../../../common/src/index.js';
import type { Diagnostic } from '../../../composer/src/index.js';
import type { SchemaDefinition, ServiceVersions } from '../../../registry/src/index.js';
import type { SourceKind } from './status.js';

/** One version of a service's schema as its source gave it, before the gateway's settings apply. */
export interface SchemaVersion extends Partial<Omit<SchemaDefinition, 'name' | 'document'>> {
  readonly document: string;
  /** The registry's digest of the documents. */
  readonly id?: string;
  /** Set when the document came from `_service`. */
  readonly federated?: boolean;
  /** The file that the document was read from. */
  readonly path?: string;
}

/** The versions of one subgraph that a graph is composed from. */
export interface SubgraphState {
  readonly name: string;
  readonly source: SourceKind;
  /** Newest first. There are several during a rolling deploy. */
  readonly versions: readonly SchemaVersion[];
  /** When it joined. The earlier has precedence, among those that `RemoteSchemas` does not list. */
  readonly since: number;
  /** Differs whenever the source or the versions do. */
  readonly hash: string;
}

export type SubgraphStates = ReadonlyMap<string, SubgraphState>;

/** What a source last reported of one subgraph. */
export type SubgraphUpdate = { readonly name: string; readonly source: SourceKind } & (
  | { readonly kind: 'schema'; readonly subgraph: SubgraphState }
  | { readonly kind: 'removed' }
  | { readonly kind: 'broken' | 'missing'; readonly diagnostic: Diagnostic }
);

export function createSubgraphState(
  name: string,
  source: SourceKind,
  versions: readonly SchemaVersion[],
  since = 0,
): SubgraphState {
  const content = versions.map(({ id, document, extensionDocuments, federated, url, version }) => [
    id ?? [document, extensionDocuments, federated],
    url,
    version,
  ]);
  return { name, source, versions, since, hash: hashOf([name, source, content]) };
}

export const publishedSubgraph = ({ name, versions, since }: ServiceVersions): SubgraphState =>
  createSubgraphState(name, 'registry', versions, since);

export const updateOf = (subgraph: SubgraphState): SubgraphUpdate => ({
  kind: 'schema',
  name: subgraph.name,
  source: subgraph.source,
  subgraph,
});

export const subgraphsOf = (updates: Iterable<SubgraphUpdate>): SubgraphState[] =>
  [...updates].flatMap((update) => (update.kind === 'schema' ? [update.subgraph] : []));

/** Whether there are subgraphs, and every one was taken out of the registry on purpose. */
export function areAllRemoved(
  subgraphs: SubgraphStates,
  updates: ReadonlyMap<string, SubgraphUpdate>,
): boolean {
  const isRemoved = ({ name, source }: SubgraphState): boolean =>
    source === 'registry' && updates.get(name)?.kind === 'removed';
  return subgraphs.size > 0 && [...subgraphs.values()].every(isRemoved);
}

export function byName<Item extends { readonly name: string }>(
  items: Iterable<Item>,
): Map<string, Item> {
  return new Map([...items].map((item) => [item.name, item]));
}

import { isText, isTextList } from '../../../common/src/index.js';
import {
  createSubgraphState,
  type SchemaVersion,
  type SubgraphState,
} from '../model/subgraph-state.js';

export type StoredSubgraph = Omit<SubgraphState, 'hash'>;

/** Whether a subgraph comes from a source that can be down, so that it is worth keeping. */
export const isKept = (source: unknown): boolean => source === 'registry' || source === 'poll';

export const toStored = ({ name, source, since, versions }: SubgraphState): StoredSubgraph => ({
  name,
  source,
  since,
  versions,
});

export const fromStored = ({ name, source, since, versions }: StoredSubgraph): SubgraphState =>
  createSubgraphState(name, source, versions, since);

export function isStoredSubgraph(value: unknown): value is StoredSubgraph {
  const { name, source, since, versions } = (value ?? {}) as Record<string, unknown>;
  const hasVersions = Array.isArray(versions) && versions.length > 0 && versions.every(isVersion);
  return isText(name) && isKept(source) && typeof since === 'number' && hasVersions;
}

function isVersion(value: unknown): value is SchemaVersion {
  const { document, extensionDocuments = [], url = '' } = (value ?? {}) as Record<string, unknown>;
  return isText(document) && isText(url) && isTextList(extensionDocuments);
}

import { diagnosticFor } from '../model/diagnostics.js';
import {
  byName,
  updateOf,
  type SubgraphState,
  type SubgraphStates,
  type SubgraphUpdate,
} from '../model/subgraph-state.js';
import type { ConfiguredSources } from './configured-sources.js';

interface UpdateSources {
  readonly configured: ConfiguredSources;
  /** Undefined while the registry has never been read. */
  readonly published: readonly SubgraphUpdate[] | undefined;
  readonly local?: SubgraphState;
}

/** One update for each service that is named, published or being served. */
export function gatherUpdates(
  sources: UpdateSources,
  served: SubgraphStates,
): Map<string, SubgraphUpdate> {
  const { configured, published, local } = sources;
  const { remoteSchemas } = configured.settings;
  const updates = byName([...(published ?? []), ...configured.updates]);
  if (local) updates.set(local.name, updateOf(local));

  for (const name of new Set([...Object.keys(remoteSchemas), ...served.keys()])) {
    if (updates.has(name)) continue;
    const source = served.get(name)?.source ?? 'registry';
    if (source !== 'registry' && !Object.hasOwn(remoteSchemas, name)) {
      updates.set(name, { kind: 'removed', name, source });
    } else if (published) {
      // A flushed Redis, or a deleted key, is no removal.
      const diagnostic = diagnosticFor.notPublished(name);
      updates.set(name, { kind: 'missing', name, source: 'registry', diagnostic });
    }
  }
  return updates;
}

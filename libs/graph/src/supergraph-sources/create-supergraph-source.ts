import { SettingsError } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import type { GraphConfig } from '../model/graph.options.js';
import { createSubgraphState } from '../model/subgraph-state.js';
import type { PollingTools } from '../subgraph-sources/polled-service.js';
import { SnapshotFile } from '../subgraph-sources/snapshot-file.js';
import { FederationSource } from './federation-source.js';
import { SupergraphFileSource } from './supergraph-file-source.js';
import type { SupergraphSource } from './supergraph-source.js';

/** The name of the gateway's own resolvers among the subgraphs. */
const LOCAL_SUBGRAPH = '_gateway';

interface SourceInputs extends PollingTools {
  readonly registry: Registry;
  /** The SDL of the gateway's own resolvers. */
  readonly localSdl?: string;
  readonly warn: (message: string) => void;
}

/** Throws a `SettingsError` if a file that the settings name cannot be read. */
export function createSupergraphSource(
  { current: settings, options }: GraphConfig,
  { localSdl, ...inputs }: SourceInputs,
): SupergraphSource {
  const { supergraphFile, snapshotFile, federationName } = settings;
  if (supergraphFile && localSdl) {
    throw new SettingsError([
      `${supergraphFile} is already composed, so neither the gateway's own resolvers nor the meta query can join it. Do without them, or without SupergraphFile.`,
    ]);
  }
  if (supergraphFile) return new SupergraphFileSource(supergraphFile, settings, options.merge);
  return new FederationSource(settings, {
    ...inputs,
    options,
    usesRegistry: Boolean(options.registry ?? settings.redis),
    local: localSdl
      ? createSubgraphState(LOCAL_SUBGRAPH, 'local', [{ document: localSdl }])
      : undefined,
    snapshot: snapshotFile
      ? new SnapshotFile(snapshotFile, federationName, inputs.warn)
      : undefined,
  });
}

import { SettingsError } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import type { GatewaySettingsHost } from '../settings/index.js';
import type { SubgraphEndpoints } from '../transport/subgraph-endpoints.js';
import type { AddressBook } from './addresses/address-book.js';
import { FederationSupply } from './federation-supply.js';
import type { GraphSupply } from './graph-supply.js';
import { createMember } from './member.js';
import type { SourceTools } from './sources/configured-sources.js';
import { SnapshotFile } from './sources/snapshot-file.js';
import { SupergraphFileSupply } from './supergraph-file-supply.js';

/** The name of the gateway's own resolvers among the subgraphs. */
const LOCAL_SUBGRAPH = '_gateway';

interface SupplyInputs {
  readonly settings: GatewaySettingsHost;
  readonly registry: Registry;
  readonly endpoints: SubgraphEndpoints;
  readonly addresses: AddressBook;
  readonly localSdl?: string;
  readonly warn: (message: string) => void;
}

/** Throws a `SettingsError` if a file that the settings name cannot be read. */
export function createSupply(inputs: SupplyInputs): GraphSupply {
  const { current: settings, options } = inputs.settings;
  const { supergraphFile, snapshotFile, federationName } = settings;
  const { registry, localSdl, warn } = inputs;
  if (supergraphFile && localSdl) {
    throw new SettingsError([
      `${supergraphFile} is already composed, so neither the gateway's own resolvers nor the meta query can join it. Do without them, or without SupergraphFile.`,
    ]);
  }
  if (supergraphFile) return new SupergraphFileSupply(supergraphFile, settings, options.merge);
  return new FederationSupply(settings, {
    ...sourceToolsOf(inputs),
    registry,
    local: localSdl ? createMember(LOCAL_SUBGRAPH, 'local', [{ document: localSdl }]) : undefined,
    snapshot: snapshotFile ? new SnapshotFile(snapshotFile, federationName, warn) : undefined,
  });
}

export function sourceToolsOf(
  inputs: Pick<SupplyInputs, 'settings' | 'endpoints' | 'addresses'>,
): SourceTools {
  const { settings, endpoints, addresses } = inputs;
  const { options, current } = settings;
  return {
    options,
    addresses,
    usesRegistry: Boolean(options.registry ?? current.redis),
    post: endpoints.post.bind(endpoints),
  };
}

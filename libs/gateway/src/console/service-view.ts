import type { SourceText, SubgraphDefinition } from '../../../composer/src/index.js';
import { maskUrl } from '../../../config/src/index.js';
import type { ServiceState, ServiceStatus } from '../../../graph/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import type { Outage } from '../traffic/index.js';
import { diffFiles, type FileDiff } from './text-diff.js';

/** A service's status without its documents. */
interface ServiceSummary extends Omit<ServiceStatus, 'state' | 'served' | 'rejected'> {
  /** A service that cannot be called composes, but nobody on call would say that it is live. */
  readonly state: ServiceState | 'no-address' | 'failing';
  readonly outage?: Outage;
  /** Whether any version of it is in the graph: if it is not live, its last good one. */
  readonly inGraph: boolean;
  readonly dialect?: string;
}

interface ServiceDocuments {
  readonly served: readonly SourceText[];
  readonly rejected: readonly SourceText[];
  /** From what is served to what was set aside, when there are both. */
  readonly diff: readonly FileDiff[];
}

export function summaryOf(
  service: ServiceStatus,
  supergraph?: Supergraph,
  outage?: Outage,
): ServiceSummary {
  const { name, source, state, url, versions, diagnostics } = service;
  const subgraph = supergraph?.subgraphs.get(name);
  const lacksAddress = diagnostics.some(({ code }) => code === 'ADDRESS_UNKNOWN');
  const callState = lacksAddress ? 'no-address' : outage ? 'failing' : 'live';
  return {
    name,
    source,
    state: state === 'live' ? callState : state,
    outage: subgraph && !lacksAddress ? outage : undefined,
    url: url && maskUrl(url),
    versions,
    diagnostics,
    inGraph: subgraph !== undefined,
    dialect: subgraph?.dialect,
  };
}

export async function documentsOf(service: ServiceStatus): Promise<ServiceDocuments> {
  const [served, rejected] = [service.served, service.rejected].map(filesOf);
  const hasBoth = served.length > 0 && rejected.length > 0;
  return { served, rejected, diff: hasBoth ? await diffFiles(served, rejected) : [] };
}

function filesOf(definition: SubgraphDefinition | undefined): SourceText[] {
  return definition ? [definition.schema, ...(definition.extensions ?? [])] : [];
}

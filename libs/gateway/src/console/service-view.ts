import type { SourceText, SubgraphDefinition } from '../../../composer/src/index.js';
import { maskUrl } from '../../../config/src/index.js';
import type { ServiceDocuments, ServiceSummary } from '../../../console/src/index.js';
import type { ServiceStatus } from '../../../graph/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import type { Outage } from '../traffic/index.js';
import { diffFiles } from './text-diff.js';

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
    outage:
      outage && subgraph && !lacksAddress
        ? { since: outage.since, message: outage.message }
        : undefined,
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

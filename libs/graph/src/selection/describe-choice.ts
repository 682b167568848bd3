import type { Diagnostic } from '../../../composer/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import type { GraphStatus, ServiceStatus } from '../model/status.js';
import type { SubgraphUpdate } from '../model/subgraph-state.js';
import type { Choice } from './subgraph-selector.js';

/** Says for each service what is being served, and why that is not what its source has. */
export function describeChoice(
  choice: Choice,
  updates: ReadonlyMap<string, SubgraphUpdate>,
): GraphStatus {
  const { subgraphSet, composition } = choice;
  const served = composition.supergraph ? [...subgraphSet.subgraphs.keys()] : [];
  const present = [...updates.values()].filter(({ kind }) => kind !== 'removed');
  const names = new Set([...served, ...present.map(({ name }) => name)]);

  const diagnosticsByService = new Map([...names].map((name) => [name, [] as Diagnostic[]]));
  const diagnostics: Diagnostic[] = [];
  for (const diagnostic of composition.diagnostics) {
    (diagnosticsByService.get(diagnostic.subgraph ?? '') ?? diagnostics).push(diagnostic);
  }
  const services = [...diagnosticsByService].map(([name, own]) => {
    const status = describeService(choice, name, updates.get(name));
    return { ...status, diagnostics: [...status.diagnostics, ...own] };
  });
  return { services, diagnostics };
}

function describeService(
  choice: Choice,
  name: string,
  update: SubgraphUpdate | undefined,
): ServiceStatus {
  const { subgraphs, rules } = choice.subgraphSet;
  const subgraph = choice.composition.supergraph && subgraphs.get(name);
  const served = subgraph && rules.translate(subgraph).definition;
  const errors = choice.errorsByRejected.get(name) ?? [];
  const common = {
    name,
    source: update?.source ?? subgraph?.source ?? 'registry',
    url: served?.url ?? rules.settings.remoteSchemas[name]?.url,
    versions: subgraph?.versions.flatMap(({ version }) => version ?? []) ?? [],
    served,
  };
  switch (update?.kind) {
    case 'schema': {
      if (update.subgraph.hash === subgraph?.hash)
        return { ...common, state: 'live', diagnostics: [] };
      const rejected = rules.translate(update.subgraph).definition;
      return { ...common, state: 'set-aside', rejected, diagnostics: errors };
    }
    case 'removed':
      return {
        ...common,
        state: 'set-aside',
        diagnostics: [diagnosticFor.removalBlocked(name), ...errors],
      };
    case 'broken':
      return { ...common, state: 'set-aside', diagnostics: [update.diagnostic, ...errors] };
    case 'missing':
      return { ...common, state: 'missing', diagnostics: [update.diagnostic, ...errors] };
    default:
      return { ...common, state: 'missing', diagnostics: errors };
  }
}

import type { Diagnostic } from '../../../../composer/src/index.js';
import type { Offer } from '../member.js';
import { problems } from '../problems.js';
import type { GraphStatus, ServiceStatus } from '../served-graph.js';
import type { Choice } from './lineup-selector.js';

/** Says for each service what is being served, and why that is not what its source offers. */
export function describeChoice(choice: Choice, offers: ReadonlyMap<string, Offer>): GraphStatus {
  const { lineup, composition } = choice;
  const served = composition.supergraph ? [...lineup.members.keys()] : [];
  const offered = [...offers.values()].filter(({ kind }) => kind !== 'removed');
  const names = new Set([...served, ...offered.map(({ name }) => name)]);

  const diagnosticsByService = new Map([...names].map((name) => [name, [] as Diagnostic[]]));
  const diagnostics: Diagnostic[] = [];
  for (const diagnostic of composition.diagnostics) {
    (diagnosticsByService.get(diagnostic.subgraph ?? '') ?? diagnostics).push(diagnostic);
  }
  const services = [...diagnosticsByService].map(([name, own]) => {
    const status = describeService(choice, name, offers.get(name));
    return { ...status, diagnostics: [...status.diagnostics, ...own] };
  });
  return { services, diagnostics };
}

function describeService(choice: Choice, name: string, offer: Offer | undefined): ServiceStatus {
  const { members, rules } = choice.lineup;
  const member = choice.composition.supergraph && members.get(name);
  const served = member && rules.translate(member).definition;
  const errors = choice.errorsByRejected.get(name) ?? [];
  const common = {
    name,
    source: offer?.source ?? member?.source ?? 'registry',
    url: served?.url ?? rules.settings.remoteSchemas[name]?.url,
    versions: member?.versions.flatMap(({ version }) => version ?? []) ?? [],
    served,
  };
  switch (offer?.kind) {
    case 'schema': {
      if (offer.member.hash === member?.hash) return { ...common, state: 'live', diagnostics: [] };
      const rejected = rules.translate(offer.member).definition;
      return { ...common, state: 'set-aside', rejected, diagnostics: errors };
    }
    case 'removed':
      return {
        ...common,
        state: 'set-aside',
        diagnostics: [problems.removalBlocked(name), ...errors],
      };
    case 'broken':
      return { ...common, state: 'set-aside', diagnostics: [offer.problem, ...errors] };
    case 'missing':
      return { ...common, state: 'missing', diagnostics: [offer.problem, ...errors] };
    default:
      return { ...common, state: 'missing', diagnostics: errors };
  }
}

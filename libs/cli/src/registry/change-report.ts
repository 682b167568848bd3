import { compareGraphs, type SchemaChecker } from '../../../graph/src/index.js';
import type { Version } from '../../../registry/src/index.js';
import type { Report } from './federation-command.js';
import { formatChanges, formatDiagnostics } from './format.js';

export interface Outcome {
  readonly service: string;
  readonly headline: string;
  readonly changed: boolean;
  readonly version?: Version;
  readonly freed?: readonly string[];
  readonly before: SchemaChecker;
  readonly after: SchemaChecker;
}

/** What a write did to the public schema, or why gateways will not take it. */
export async function reportChange(outcome: Outcome): Promise<Report> {
  const { service, headline, changed, version, freed, before, after } = outcome;
  const status = after.status.services.find(({ name }) => name === service);
  const composes = status?.state !== 'set-aside';
  const diagnostics = status?.diagnostics ?? [];
  const changes = await compareGraphs(before, after);
  const notice = 'This is stored, but does not compose: gateways keep the last good schema.';
  return {
    json: { service, changed, version, composes, diagnostics, freed, ...changes },
    text: [headline, ...formatChanges(changes)].join('\n'),
    warning: [...(composes ? [] : [notice]), ...formatDiagnostics(diagnostics)].join('\n'),
  };
}

export function nameOf({ label, id }: Version): string {
  return `version ${label ?? id}`;
}

import { type GraphReview, schemaChanges } from '../../../gateway/src/review.js';
import type { Version } from '../../../registry/src/index.js';
import type { Report } from './federation-command.js';
import { formatChanges, formatDiagnostics } from './format.js';

export interface Outcome {
  readonly service: string;
  readonly headline: string;
  readonly changed: boolean;
  readonly version?: Version;
  readonly before: GraphReview;
  readonly after: GraphReview;
}

/** What a write did to the public schema, or why gateways will not take it. */
export async function reportChange(outcome: Outcome): Promise<Report> {
  const { service, headline, changed, version, before, after } = outcome;
  const status = after.status.services.find(({ name }) => name === service);
  const composes = status?.state !== 'set-aside';
  const diagnostics = status?.diagnostics ?? [];
  const changes = await schemaChanges(before.supergraph, after.supergraph);
  const notice = 'This is stored, but does not compose: gateways keep the last good schema.';
  return {
    json: { service, changed, version, composes, diagnostics, changes },
    text: [headline, ...formatChanges(changes)].join('\n'),
    warning: [...(composes ? [] : [notice]), ...formatDiagnostics(diagnostics)].join('\n'),
  };
}

export function nameOf({ label, id }: Version): string {
  return `version ${label ?? id}`;
}

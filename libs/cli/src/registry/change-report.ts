import { compareGraphs, type SchemaChecker } from '../../../graph/src/index.js';
import { releaseKey, releaseOf, type Version } from '../../../registry/src/index.js';
import type { Report } from './federation-command.js';
import { formatChanges, formatDiagnostics } from './format.js';
import { formatServing, servingOf } from './serving.js';

export interface Outcome {
  readonly service: string;
  readonly headline: string;
  readonly changed: boolean;
  readonly version?: Version;
  /** The change was made to have something else served, so it has failed if that is set aside. */
  readonly mustCompose?: boolean;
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
  const serving = servingOf(after, service);
  const notes = composes ? idleNotesOf(after, service) : [notice];
  return {
    failed: outcome.mustCompose && !composes,
    json: { service, changed, version, composes, serving, diagnostics, freed, ...changes },
    text: [headline, formatServing(serving), ...formatChanges(changes)].join('\n'),
    warning: [...notes, ...formatDiagnostics(diagnostics)].join('\n'),
  };
}

/** Gateways call what is chosen, whether or not it runs. */
function idleNotesOf({ state }: SchemaChecker, service: string): string[] {
  const published = state.services.find(({ name }) => name === service);
  if (!published || Object.keys(published.instances).length === 0) return [];
  const isRunning = releaseKey(releaseOf(published.versions[0])) in published.instances;
  return isRunning ? [] : [`Instances of "${service}" are running, but none of this release.`];
}

export function nameOf({ label, id }: Version): string {
  return `version ${label ?? id}`;
}

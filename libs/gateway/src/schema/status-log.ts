import { Logger } from '@nestjs/common';
import { formatDiagnostic, type Diagnostic } from '../../../composer/src/index.js';
import type { GraphStatus, ServiceStatus, SubgraphStates } from '../../../graph/src/index.js';
import { escapeForLog, type ServedGraph } from '../core/index.js';
import { releaseChanges, type ReleaseChange } from './release-changes.js';

/** One bad publication can have thousands of errors; the status keeps them all. */
const MOST_LOGGED = 10;

/** Tells the operator of each new schema, and of each diagnostic once. */
export class StatusLog {
  private readonly logger = new Logger('GatewaySchema');
  private served: { id: string; subgraphs: SubgraphStates | undefined } | undefined;
  private logged = new Set<string>();

  /** Says what differs from the last time, if anything does. A supergraph file has no `subgraphs`. */
  serving({ id, supergraph }: ServedGraph, subgraphs: SubgraphStates | undefined): void {
    const before = this.served;
    this.served = { id, subgraphs };
    const changes =
      before?.subgraphs && subgraphs ? releaseChanges(before.subgraphs, subgraphs) : [];
    if (id === before?.id && changes.length === 0) return;
    const { size } = supergraph.subgraphs;
    const schema = `schema ${id} of ${size} ${size === 1 ? 'subgraph' : 'subgraphs'}`;
    const told = changes.slice(0, MOST_LOGGED).map(describeChange);
    if (changes.length > MOST_LOGGED) told.push(`and ${changes.length - MOST_LOGGED} more`);
    const verb = id === before?.id ? 'Still serving' : 'Serving';
    this.logger.log(
      escapeForLog(`${verb} ${schema}${told.length > 0 ? `: ${told.join('; ')}` : ''}`),
    );
  }

  servingNothing(): void {
    this.served = undefined;
    this.logger.log('Serving no schema: every subgraph was removed');
  }

  changed({ services, diagnostics }: GraphStatus): void {
    const entries = [
      ...entriesOf('', diagnostics),
      ...services.flatMap((service) => entriesOf(headingOf(service), service.diagnostics)),
    ];
    for (const { level, text } of entries) {
      if (!this.logged.has(text)) this.logger[level](escapeForLog(text));
    }
    this.logged = new Set(entries.map(({ text }) => text));
  }

  warn(message: string): void {
    this.logger.warn(escapeForLog(message));
  }

  failed(error: unknown): void {
    this.logger.error(escapeForLog(`The schema could not be updated: ${String(error)}`));
  }
}

/** The errors of a status, one per line. */
export function errorLinesOf({ services, diagnostics }: GraphStatus): string[] {
  const all = [...diagnostics, ...services.flatMap((service) => service.diagnostics)];
  return all.filter(({ severity }) => severity === 'error').map(formatDiagnostic);
}

function describeChange({ subgraph, kind, from, to }: ReleaseChange): string {
  const [name, was, is] = [[subgraph], from, to].map((texts) =>
    texts.map((text) => JSON.stringify(text)).join(' and '),
  );
  if (kind === 'removed') return `${name} was removed`;
  const what = { added: 'was added', schema: 'changed its schema', release: 'kept its schema' }[
    kind
  ];
  if (was === is && kind === 'release') return `${name} changed its address`;
  const releases = [is && `release ${is}`, was && was !== is && `was ${was}`].filter(Boolean);
  return `${name} ${what}${releases.length > 0 ? ` (${releases.join(', ')})` : ''}`;
}

function headingOf({ name, state, served }: ServiceStatus): string {
  if (state === 'live') return '';
  const consequence = served ? 'its last good definition stays' : 'it is not served';
  return `"${name}" is ${state === 'missing' ? 'missing' : 'set aside'}; ${consequence}. `;
}

function entriesOf(
  heading: string,
  diagnostics: readonly Diagnostic[],
): { level: 'error' | 'warn'; text: string }[] {
  return diagnostics.slice(0, MOST_LOGGED).map((diagnostic) => {
    const text = formatDiagnostic(diagnostic).replace(/\s*\n\s*/g, ' ');
    return diagnostic.severity === 'error'
      ? { level: 'error', text: heading + text }
      : { level: 'warn', text };
  });
}

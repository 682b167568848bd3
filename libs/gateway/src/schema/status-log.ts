import { Logger } from '@nestjs/common';
import { formatDiagnostic, type Diagnostic } from '../../../composer/src/index.js';
import type { GraphStatus, ServiceStatus } from '../../../graph/src/index.js';
import { escapeForLog, type ServedGraph } from '../core/index.js';

/** One bad publication can have thousands of errors; the status keeps them all. */
const MOST_LOGGED = 10;

/** Tells the operator of each new schema, and of each diagnostic once. */
export class StatusLog {
  private readonly logger = new Logger('GatewaySchema');
  private logged = new Set<string>();

  swapped({ id, supergraph }: ServedGraph): void {
    const { size } = supergraph.subgraphs;
    this.logger.log(`Serving schema ${id} of ${size} ${size === 1 ? 'subgraph' : 'subgraphs'}`);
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

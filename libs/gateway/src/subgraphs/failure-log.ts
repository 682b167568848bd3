import { Logger } from '@nestjs/common';
import { maskUrl } from '../../../config/src/index.js';
import type { SubgraphFailure } from '../../../executor/src/index.js';
import { escapeForLog } from '../core/index.js';

const QUIET_MS = 1000;

/** Logs why calls failed, at most once a second for each subgraph and code. */
export class FailureLog {
  private readonly logger = new Logger('Subgraphs');
  private readonly recentByKind = new Map<string, { loggedAt: number; leftOut: number }>();

  report(
    subgraph: string,
    url: string | undefined,
    requestId: string,
    failure: SubgraphFailure,
  ): void {
    if (failure.code === 'REQUEST_CANCELLED') return;
    const kind = `${failure.code} ${subgraph}`;
    const recent = this.recentByKind.get(kind);
    const now = performance.now();
    if (recent && now - recent.loggedAt < QUIET_MS) {
      recent.leftOut += 1;
      return;
    }
    this.recentByKind.set(kind, { loggedAt: now, leftOut: 0 });
    const place = url === undefined ? '' : ` at ${maskUrl(url)}`;
    const detail = describe(failure.cause ?? failure);
    const others = recent?.leftOut ? ` (and ${recent.leftOut} like it since the last line)` : '';
    this.logger.warn(
      escapeForLog(
        `${failure.code}: subgraph "${subgraph}"${place}, request ${requestId}: ${detail}${others}`,
      ),
    );
  }
}

function describe(cause: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (cause instanceof AggregateError) return cause.errors.map(describe).join('; ');
  return (cause as Partial<Error>).message ?? String(cause);
}

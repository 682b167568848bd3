import { Logger } from '@nestjs/common';
import { maskUrl } from '../../../config/src/index.js';
import type { SubgraphFailure } from '../../../executor/src/index.js';
import { escapeForLog, REQUEST_ID_HEADER, type GatewayRequest } from '../core/index.js';
import { maskRepeated } from './mask-repeated.js';
import type { SubgraphEndpoints } from './subgraph-endpoints.js';

const QUIET_MS = 1000;

/** Logs why calls failed, at most once a second for each subgraph and code. */
export class FailureLog {
  private readonly logger = new Logger('Subgraphs');
  private readonly recentByKind = new Map<string, { loggedAt: number; leftOut: number }>();

  constructor(private readonly endpoints: SubgraphEndpoints) {}

  report(
    subgraph: string,
    url: string | undefined,
    request: GatewayRequest,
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
    const detail = this.detailOf(failure, subgraph, request);
    const others = recent?.leftOut ? ` (and ${recent.leftOut} like it since the last line)` : '';
    this.logger.warn(
      escapeForLog(
        `${failure.code}: subgraph "${subgraph}"${place}, request ${request.id}: ${detail}${others}`,
      ),
    );
  }

  /** An error page or the reason for closing a socket may repeat a token or a variable. */
  private detailOf(failure: SubgraphFailure, subgraph: string, request: GatewayRequest): string {
    if (failure.cause === undefined || failure.cause === null) return failure.message;
    const headers = this.endpoints.settingsOf(subgraph, undefined).headers.of(request);
    delete headers[REQUEST_ID_HEADER];
    const sent = [headers, request.params.variables, request.origin.connectionParams];
    return maskRepeated(describe(failure.cause), sent);
  }
}

function describe(cause: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (cause instanceof AggregateError) return cause.errors.map(describe).join('; ');
  return (cause as Partial<Error>).message ?? String(cause);
}

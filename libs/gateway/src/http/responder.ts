import { Injectable } from '@nestjs/common';
import {
  internalFailure,
  OperationLog,
  RequestError,
  REQUEST_ID_HEADER,
  serialiseResult,
  toRequestErrorOutcome,
  type ResultOutcome,
  type GatewayRequest,
  type Outcome,
  type RequestErrorOutcome,
} from '../core/index.js';
import { EarlyRequestErrors, OperationsInFlight, type ResponseHeaders } from '../pipeline/index.js';
import { SubscriptionServer } from '../subscriptions/index.js';
import { headersOfBatch, statusOfBatch } from './batch-response.js';
import { BodySender } from './body-sender.js';
import { writeDeferred } from './deferred-response.js';
import type { Exchange } from './exchange.js';
import { JSON_TYPE, type Accepted } from './media-types.js';
import { asksForWebSocket } from './upgrades.js';

const BEYOND_ASCII = /[\x80-\xff]/;

/** Writes outcomes as HTTP responses. */
@Injectable()
export class Responder {
  constructor(
    private readonly inFlight: OperationsInFlight,
    private readonly subscriptions: SubscriptionServer,
    private readonly log: OperationLog,
    private readonly earlyErrors: EarlyRequestErrors,
    private readonly sender: BodySender,
  ) {}

  /** Gives a promise only for a response that is a stream, or is compressed. */
  respond(
    exchange: Exchange,
    accepted: Accepted,
    request: GatewayRequest,
    outcome: Outcome,
  ): Promise<void> | void {
    if (exchange.responded) return request.cancel();
    if (outcome.kind === 'deferred') return this.sendParts(exchange, request, outcome.parts);
    this.setHeaders(exchange, request);
    if (outcome.kind !== 'subscription' && outcome.result.errors) forbidStoring(exchange, request);
    if (
      outcome.kind === 'subscription' ||
      (accepted.events === 'only' && fitsEventStream(outcome))
    ) {
      const format = accepted.multipartEvents ? 'multipart' : 'sse';
      return this.subscriptions.serveStream(request, outcome, exchange.takeOver(), format);
    }
    const status = outcome.kind === 'result' ? 200 : statusOf(outcome, accepted);
    const text = serialiseResult(request, outcome.result);
    return this.sender.send(
      exchange,
      status,
      accepted.resultType,
      bodyFor(request.responseHeaders, text),
    );
  }

  respondToBatch(
    exchange: Exchange,
    accepted: Accepted,
    requests: readonly GatewayRequest[],
    outcomes: readonly (ResultOutcome | RequestErrorOutcome)[],
  ): Promise<void> | void {
    if (exchange.responded) return;
    const headers = headersOfBatch(requests);
    exchange.addHeaders({ ...headers, 'cache-control': 'no-store' });
    exchange.setHeader(REQUEST_ID_HEADER, [...new Set(requests.map(({ id }) => id))].join(', '));
    this.closeIfDraining(exchange);
    const entries = outcomes.map(({ result }, index) => serialiseResult(requests[index], result));
    return this.sender.send(
      exchange,
      statusOfBatch(requests, outcomes),
      accepted.resultType,
      bodyFor(headers, `[${entries.join(',')}]`),
    );
  }

  /** For a request that holds no operation to run, or whose response could not be written. */
  refuse(exchange: Exchange, accepted: Accepted, error: unknown): void {
    const outcome = toRequestErrorOutcome(error);
    if (!outcome) this.log.failure('An HTTP request', error);
    if (exchange.responded || exchange.rawResponse.headersSent) {
      return void exchange.rawResponse.destroy();
    }
    if (error instanceof RequestError && error.headers) exchange.addHeaders(error.headers);
    this.closeIfDraining(exchange);
    const { status, result } = outcome ?? internalFailure();
    this.earlyErrors.next({
      transport: asksForWebSocket(exchange.rawRequest) ? 'websocket' : 'http',
      errors: result.errors ?? [],
    });
    exchange.send(status, accepted.resultType, JSON.stringify(result));
  }

  /** The subgraphs' headers are known only once the first part is. */
  private async sendParts(
    exchange: Exchange,
    request: GatewayRequest,
    parts: AsyncGenerator<{ hasNext: boolean }>,
  ): Promise<void> {
    const first = await parts.next();
    this.setHeaders(exchange, request);
    async function* allParts(): AsyncGenerator<{ hasNext: boolean }> {
      if (!first.done) yield first.value;
      yield* parts;
    }
    const { deferFormat = '20220824' } = request.origin;
    await writeDeferred(exchange.takeOver(), deferFormat, allParts(), (part) =>
      serialiseResult(request, part),
    );
  }

  private setHeaders(exchange: Exchange, request: GatewayRequest): void {
    exchange.setHeader(REQUEST_ID_HEADER, request.id);
    if (request.responseHeaders) exchange.addHeaders(request.responseHeaders);
    if (request.origin.readOnly) exchange.addHeaders({ vary: 'Accept' });
    this.closeIfDraining(exchange);
  }

  /** A connection that is kept alive would hold the server open. */
  private closeIfDraining(exchange: Exchange): void {
    if (this.inFlight.draining && exchange.rawRequest.httpVersionMajor === 1) {
      exchange.setHeader('connection', 'close');
    }
  }
}

/** Keeps caches from storing the gateway's own errors, even if the subgraphs' responses were cacheable. */
function forbidStoring(exchange: Exchange, { origin, responseHeaders }: GatewayRequest): void {
  if (origin.readOnly || responseHeaders?.['cache-control']) {
    exchange.setHeader('cache-control', 'no-store');
  }
}

/** Node writes the headers with a string body as UTF-8, which would change a cookie's bytes. */
function bodyFor(headers: ResponseHeaders | undefined, text: string): string | Buffer {
  for (const name in headers)
    if (BEYOND_ASCII.test(String(headers[name]))) return Buffer.from(text);
  return text;
}

/**
 * graphql-sse wants every fault of a document as an event, a passed limit too. A stream cannot carry
 * a status, so an error that needs one, such as 401 or 429, is sent as plain HTTP.
 */
function fitsEventStream(outcome: ResultOutcome | RequestErrorOutcome): boolean {
  if (outcome.kind === 'result' || outcome.inDocument) return true;
  const code = outcome.result.errors?.[0]?.extensions?.code;
  const isPastLimit = code === 'LIMIT_EXCEEDED' || code === 'COST_ESTIMATED_TOO_EXPENSIVE';
  return outcome.status === 400 && isPastLimit;
}

function statusOf({ status, inDocument }: RequestErrorOutcome, { resultType }: Accepted): number {
  return inDocument && resultType === JSON_TYPE ? 200 : status;
}

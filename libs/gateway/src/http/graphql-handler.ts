import { Injectable } from '@nestjs/common';
import {
  badRequest,
  Capacity,
  GatewaySettingsHost,
  RequestError,
  toOperationParams,
  type ResultOutcome,
  type GatewayRequest,
  type OperationParams,
  type RequestErrorOutcome,
  type RequestOrigin,
} from '../core/index.js';
import { OperationPipeline } from '../pipeline/index.js';
import { SubscriptionServer } from '../subscriptions/index.js';
import { applyCors } from './cors.js';
import { assertPreflighted, assertTrustedSocket } from './csrf.js';
import type { Exchange } from './exchange.js';
import { Graphiql } from './graphiql.js';
import {
  bodyKindOf,
  notJson,
  parseAccept,
  unsupportedMediaType,
  type Accepted,
} from './media-types.js';
import { Responder } from './responder.js';
import { UnsentResponses } from './unsent-responses.js';
import { Upgrades } from './upgrades.js';
import { UploadReader } from './uploads/upload-reader.js';
import { paramsInUrl } from './url-params.js';

const ALLOW = { allow: 'GET, POST, OPTIONS' };
/** A WebSocket with no operation on it, and one to a subgraph that it may come to need. */
const WEBSOCKET_BYTES = 16 * 1024;

/** GraphQL over HTTP: finds the operations in a request, runs them, and sends the response. */
@Injectable()
export class GraphqlHandler {
  private lastAccept: { header?: string; accepted: Accepted } = {
    accepted: parseAccept(undefined),
  };

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly pipeline: OperationPipeline,
    private readonly responder: Responder,
    private readonly graphiql: Graphiql,
    private readonly uploads: UploadReader,
    private readonly upgrades: Upgrades,
    private readonly subscriptions: SubscriptionServer,
    private readonly unsent: UnsentResponses,
    private readonly capacity: Capacity,
  ) {}

  readonly handle = (exchange: Exchange): void => {
    const accepted = this.acceptedBy(exchange.rawRequest.headers.accept);
    const refuse = (error: unknown): void => this.responder.refuse(exchange, accepted, error);
    try {
      this.unsent.watch(exchange);
      const { cors } = this.settings.current.http;
      if (cors.origins.length > 0) applyCors(exchange, cors);
      this.dispatch(exchange, accepted)?.catch(refuse);
    } catch (error) {
      refuse(error);
    }
  };

  /** Most clients of one gateway send the same header. */
  private acceptedBy(header: string | undefined): Accepted {
    if (header !== this.lastAccept.header)
      this.lastAccept = { header, accepted: parseAccept(header) };
    return this.lastAccept.accepted;
  }

  private dispatch(exchange: Exchange, accepted: Accepted): Promise<void> | undefined {
    switch (exchange.rawRequest.method) {
      case 'POST':
        return this.post(exchange, accepted);
      case 'GET':
      case 'HEAD':
        return this.get(exchange, accepted);
      case 'OPTIONS':
        exchange.addHeaders(ALLOW);
        return void exchange.send(204, 'text/plain', '');
      default:
        throw new RequestError(405, 'METHOD_NOT_ALLOWED', 'Use GET or POST.', ALLOW);
    }
  }

  private get(exchange: Exchange, accepted: Accepted): Promise<void> {
    if (this.upgrades.has(exchange.rawRequest)) return this.upgrade(exchange);
    const url = exchange.rawRequest.url ?? '';
    const file = this.graphiql.fileFor(url, accepted.html);
    if (file) return this.graphiql.send(exchange, file);
    return this.runOne(exchange, accepted, paramsInUrl(url));
  }

  private post(exchange: Exchange, accepted: Accepted): Promise<void> {
    const { body, rawRequest } = exchange;
    if (body instanceof RequestError) throw body;
    if (body) return this.runBody(exchange, accepted, body.value);
    if (bodyKindOf(rawRequest.headers['content-type']) === 'multipart') {
      return this.runMultipart(exchange, accepted);
    }
    throw notJson();
  }

  private async upgrade(exchange: Exchange): Promise<void> {
    const { http, subscriptions } = this.settings.current;
    if (!subscriptions.enabled) throw badRequest('WebSockets are off (Subscriptions.Enabled).');
    if (http.csrf) assertTrustedSocket(exchange);
    const free = this.capacity.takeForStream(WEBSOCKET_BYTES);
    if (!free) throw this.capacity.refusal();
    const { socket, head } = this.upgrades.take(exchange.rawRequest, exchange.takeOver());
    if (socket.destroyed) free();
    else socket.once('close', free);
    await this.subscriptions.accept(exchange.rawRequest, socket, head, exchange.req);
  }

  private async runMultipart(exchange: Exchange, accepted: Accepted): Promise<void> {
    const { http, uploads } = this.settings.current;
    if (!uploads.enabled) throw unsupportedMediaType('Uploads are off (Uploads.Enabled).');
    if (http.csrf) assertPreflighted(exchange.rawRequest.headers);
    const form = await this.uploads.read(exchange.rawRequest);
    try {
      await this.runBody(exchange, accepted, form.operations);
    } finally {
      await form.dispose();
    }
  }

  private runBody(exchange: Exchange, accepted: Accepted, body: unknown): Promise<void> {
    if (!Array.isArray(body)) return this.runOne(exchange, accepted, toOperationParams(body), body);
    this.checkBatchSize(body.length);
    return this.runBatch(exchange, accepted, body);
  }

  private async runOne(
    exchange: Exchange,
    accepted: Accepted,
    params: OperationParams,
    payload?: unknown,
  ): Promise<void> {
    const { req, res, rawRequest } = exchange;
    const { headers, method } = rawRequest;
    const origin: RequestOrigin = {
      transport: accepted.events === 'only' ? 'sse' : 'http',
      headers,
      req,
      res,
      readOnly: method !== 'POST',
      acceptsDefer: accepted.deferFormat !== undefined,
      deferFormat: accepted.deferFormat,
      acceptsEvents: accepted.events !== 'no' || accepted.multipartEvents,
    };
    const request = this.pipeline.createRequest(origin, params);
    request.payload = payload;
    cancelOnClose(exchange, [request]);
    return this.responder.respond(exchange, accepted, request, await this.pipeline.run(request));
  }

  private async runBatch(
    exchange: Exchange,
    accepted: Accepted,
    batch: readonly unknown[],
  ): Promise<void> {
    const { req, res, rawRequest } = exchange;
    const origin: RequestOrigin = { transport: 'http', headers: rawRequest.headers, req, res };
    const requests = batch.map((payload) =>
      Object.assign(this.pipeline.createRequest(origin, toOperationParams(payload)), { payload }),
    );
    cancelOnClose(exchange, requests);
    // This origin accepts no stream, so none comes back.
    const outcomes = await Promise.all(requests.map((request) => this.pipeline.run(request)));
    const results = outcomes as (ResultOutcome | RequestErrorOutcome)[];
    return this.responder.respondToBatch(exchange, accepted, requests, results);
  }

  private checkBatchSize(size: number): void {
    const { http, limits } = this.settings.current;
    if (!http.batching) throw badRequest('Batches are off (Http.Batching). Send one JSON object.');
    if (size === 0) throw badRequest('The batch is empty.');
    if (size > limits.maxBatchSize) {
      const message = `A batch has at most ${limits.maxBatchSize} operations (Limits.MaxBatchSize).`;
      throw new RequestError(400, 'LIMIT_EXCEEDED', message);
    }
  }
}

/** Cancels if the client leaves early, and at the end of a stream, however it ends. */
function cancelOnClose({ rawResponse }: Exchange, requests: readonly GatewayRequest[]): void {
  const onClose = (): void => {
    for (const request of requests) {
      const isStream = request.operation?.type === 'subscription' || request.plan?.deferred;
      if (isStream || !rawResponse.writableEnded) request.cancel();
    }
  };
  if (rawResponse.destroyed) onClose();
  else rawResponse.on('close', onClose);
}

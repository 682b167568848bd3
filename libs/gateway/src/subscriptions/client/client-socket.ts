import type { IncomingMessage } from 'node:http';
import type { GraphQLFormattedError } from 'graphql';
import { CloseCode, DEPRECATED_GRAPHQL_WS_PROTOCOL, MessageType } from 'graphql-ws';
import type { WebSocket } from 'ws';
import {
  nestsDeeperThan,
  parseExactJson,
  stringifyExactJson,
} from '../../../../executor/src/index.js';
import {
  addHeaderParams,
  startHeartbeat,
  toOperationParams,
  type GatewayRequest,
  type RequestOrigin,
} from '../../core/index.js';
import { codedError, tooSlow, type ResultSink } from '../result-sink.js';
import type { ResultStreams } from '../result-streams.js';
import { readMessage, type ClientMessage, type OperationId } from './client-messages.js';

const INIT_TIMEOUT_MS = 10_000;
/** A legacy client drops a connection that has had no `ka` message for 30 seconds. */
const MAX_KA_INTERVAL_MS = 15_000;
const MAX_REASON_BYTES = 123;
const NORMAL_CLOSURE = 1000;
const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;

/**
 * One client's connection, by graphql-ws or the legacy subscriptions-transport-ws. The libraries'
 * servers are not used: they parse and run operations themselves, and would round large numbers.
 */
export class ClientSocket {
  private readonly requestsById = new Map<OperationId, GatewayRequest>();
  private readonly isLegacy: boolean;
  private readonly initDeadline: NodeJS.Timeout;
  private kaTimer: NodeJS.Timeout | undefined;
  /** Known once the client has sent `connection_init`. */
  private origin: RequestOrigin | undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly upgrade: IncomingMessage,
    private readonly platformRequest: object,
    private readonly streams: ResultStreams,
  ) {
    this.isLegacy = socket.protocol === DEPRECATED_GRAPHQL_WS_PROTOCOL;
    this.initDeadline = setTimeout(
      () =>
        this.refuse(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout'),
      INIT_TIMEOUT_MS,
    );
    socket.on('message', (data) => this.receive((data as Buffer).toString()));
    // ws responds to pings by itself, so they too can fill the buffer.
    socket.on('ping', () => this.closeIfSlow());
    // After an error, such as an oversized message, ws closes the socket with the fitting code.
    socket.on('error', () => this.release());
    socket.on('close', () => this.release());
    startHeartbeat(socket, streams.settings.current.subscriptions.keepAlive);
    if (socket.protocol === '') {
      this.close(CloseCode.SubprotocolNotAcceptable, 'Subprotocol not acceptable');
    }
  }

  shutDown(): void {
    this.close(GOING_AWAY, 'The gateway is shutting down');
  }

  private receive(text: string): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    try {
      this.handle(readMessage(parseExactJson(text), this.isLegacy));
    } catch {
      this.refuse(CloseCode.BadRequest, 'Invalid message received');
    }
  }

  private handle(message: ClientMessage): void {
    switch (message.type) {
      case MessageType.ConnectionInit:
        return this.initialise(message.payload ?? {});
      case MessageType.Subscribe:
        return this.start(message.id, message.payload);
      case MessageType.Complete:
        return this.finish(message.id);
      case MessageType.Ping:
        return this.send(stringifyExactJson({ type: MessageType.Pong, payload: message.payload }));
      case MessageType.Pong:
        return;
      case 'connection_terminate':
        return this.close(NORMAL_CLOSURE, '');
      default:
        return this.refuse(CloseCode.BadRequest, 'Only a server may send that message');
    }
  }

  private initialise(connectionParams: Record<string, unknown>): void {
    if (this.origin) {
      return this.refuse(
        CloseCode.TooManyInitialisationRequests,
        'Too many initialisation requests',
      );
    }
    const { limits, subscriptions } = this.streams.settings.current;
    // Parameters are written out again for subgraphs, where deep nesting would overflow the stack.
    if (nestsDeeperThan(limits.maxDepth, connectionParams)) {
      const reason = `The parameters are over ${limits.maxDepth} levels deep (Limits.MaxDepth)`;
      return this.refuse(CloseCode.BadRequest, reason);
    }
    clearTimeout(this.initDeadline);
    const { headers } = this.upgrade;
    addHeaderParams(headers, connectionParams, subscriptions);
    this.origin = { transport: 'websocket', headers, req: this.platformRequest, connectionParams };
    this.send(JSON.stringify({ type: MessageType.ConnectionAck }));
    if (!this.isLegacy) return;
    const sendKa = (): void => this.send('{"type":"ka"}');
    this.kaTimer = setInterval(sendKa, Math.min(subscriptions.keepAlive, MAX_KA_INTERVAL_MS));
    sendKa();
  }

  private start(id: OperationId, payload: unknown): void {
    const { pipeline, settings, earlyErrors } = this.streams;
    if (!this.origin) return this.refuse(CloseCode.Unauthorized, 'Unauthorized');
    // In the legacy protocol, an operation replaces the one that had its id.
    if (this.isLegacy) this.finish(id);
    if (this.requestsById.has(id)) {
      const reason = `Subscriber for ${id} already exists`;
      const fits = Buffer.byteLength(reason) <= MAX_REASON_BYTES;
      return this.refuse(
        CloseCode.SubscriberAlreadyExists,
        fits ? reason : 'Subscriber already exists',
      );
    }
    const { maxPerConnection } = settings.current.subscriptions;
    if (this.requestsById.size >= maxPerConnection) {
      const reason = `${maxPerConnection} operations are open on this connection (Subscriptions.MaxPerConnection).`;
      const errors = [codedError('LIMIT_EXCEEDED', reason)];
      earlyErrors.next({ transport: 'websocket', errors });
      return this.send(this.errorFrame(id, errors));
    }
    const request = pipeline.createRequest(this.origin, toOperationParams(payload));
    this.requestsById.set(id, request);
    void this.run(id, request);
  }

  private async run(id: OperationId, request: GatewayRequest): Promise<void> {
    const outcome = await this.streams.pipeline.run(request);
    await this.streams.stream(request, outcome, this.sinkFor(id, request));
  }

  private sinkFor(id: OperationId, request: GatewayRequest): ResultSink {
    // A client may give the id of an operation that it has completed to a new one.
    const isOpen = (): boolean => this.requestsById.get(id) === request;
    const end = (message: string): void => {
      if (!isOpen()) return;
      this.send(message);
      this.finish(id);
    };
    const nextType = this.isLegacy ? 'data' : MessageType.Next;
    return {
      next: (result) => void (isOpen() && this.send(frame(id, nextType, result))),
      error: (errors) => end(this.errorFrame(id, errors)),
      complete: () => end(frame(id, MessageType.Complete)),
    };
  }

  private errorFrame(id: OperationId, errors: readonly GraphQLFormattedError[]): string {
    // A plugin may have removed them all, and a client drops its socket at an empty list.
    if (errors.length === 0) return frame(id, MessageType.Complete);
    return frame(id, MessageType.Error, JSON.stringify(this.isLegacy ? errors[0] : errors));
  }

  private finish(id: OperationId): void {
    const request = this.requestsById.get(id);
    this.requestsById.delete(id);
    request?.cancel();
  }

  private send(message: string): void {
    if (!this.closeIfSlow()) this.socket.send(message);
  }

  private closeIfSlow(): boolean {
    const { maxBufferedBytes } = this.streams.settings.current.subscriptions;
    if (this.socket.bufferedAmount <= maxBufferedBytes) return false;
    this.close(TRY_AGAIN_LATER, tooSlow(maxBufferedBytes).message);
    return true;
  }

  /** Closes for a breach of the protocol. Legacy clients learn why from a message, not from the code. */
  private refuse(code: CloseCode, reason: string): void {
    if (this.isLegacy) {
      this.send(JSON.stringify({ type: 'connection_error', payload: { message: reason } }));
    }
    this.close(code, reason);
  }

  private close(code: number, reason: string): void {
    this.socket.close(code, reason);
    this.release();
  }

  private release(): void {
    clearTimeout(this.initDeadline);
    clearInterval(this.kaTimer);
    for (const id of this.requestsById.keys()) this.finish(id);
  }
}

function frame(id: OperationId, type: string, payload?: string): string {
  const rest = payload === undefined ? '' : `,"payload":${payload}`;
  return `{"id":${JSON.stringify(id)},"type":"${type}"${rest}}`;
}

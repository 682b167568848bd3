import type { IncomingMessage } from 'node:http';
import {
  CloseCode,
  GRAPHQL_TRANSPORT_WS_PROTOCOL,
  MessageType,
  validateMessage,
  type Message,
  type SubscribeMessage,
} from 'graphql-ws';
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

const INIT_TIMEOUT_MS = 10_000;
const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;

/**
 * One client's graphql-ws connection. The library checks the messages, but its server is not
 * used: that parses and runs operations itself, and would round large numbers.
 */
export class ClientSocket {
  private readonly requestsById = new Map<string, GatewayRequest>();
  private readonly initDeadline: NodeJS.Timeout;
  /** Known once the client has sent `connection_init`. */
  private origin: RequestOrigin | undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly upgrade: IncomingMessage,
    private readonly platformRequest: object,
    private readonly streams: ResultStreams,
  ) {
    this.initDeadline = setTimeout(
      () =>
        this.close(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout'),
      INIT_TIMEOUT_MS,
    );
    socket.on('message', (data) => this.receive((data as Buffer).toString()));
    // ws responds to pings by itself, so they too can fill the buffer.
    socket.on('ping', () => this.closeIfSlow());
    // After an error, such as an oversized message, ws closes the socket with the fitting code.
    socket.on('error', () => this.release());
    socket.on('close', () => this.release());
    startHeartbeat(socket, streams.settings.current.subscriptions.keepAlive);
    if (socket.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL) {
      this.close(CloseCode.SubprotocolNotAcceptable, 'Subprotocol not acceptable');
    }
  }

  shutDown(): void {
    this.close(GOING_AWAY, 'The gateway is shutting down');
  }

  private receive(text: string): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    try {
      this.handle(validateMessage(parseExactJson(text)));
    } catch {
      this.close(CloseCode.BadRequest, 'Invalid message received');
    }
  }

  private handle(message: Message): void {
    switch (message.type) {
      case MessageType.ConnectionInit:
        return this.initialise(message.payload ?? {});
      case MessageType.Subscribe:
        return this.start(message);
      case MessageType.Complete:
        return this.finish(message.id);
      case MessageType.Ping:
        return this.send(stringifyExactJson({ type: MessageType.Pong, payload: message.payload }));
      case MessageType.Pong:
        return;
      default:
        return this.close(CloseCode.BadRequest, 'Only a server may send that message');
    }
  }

  private initialise(connectionParams: Record<string, unknown>): void {
    if (this.origin) {
      return this.close(
        CloseCode.TooManyInitialisationRequests,
        'Too many initialisation requests',
      );
    }
    const { limits, subscriptions } = this.streams.settings.current;
    // Parameters are written out again for subgraphs, where deep nesting would overflow the stack.
    if (nestsDeeperThan(limits.maxDepth, connectionParams)) {
      const reason = `The parameters are over ${limits.maxDepth} levels deep (Limits.MaxDepth)`;
      return this.close(CloseCode.BadRequest, reason);
    }
    clearTimeout(this.initDeadline);
    const { headers } = this.upgrade;
    addHeaderParams(headers, connectionParams, subscriptions);
    this.origin = { transport: 'websocket', headers, req: this.platformRequest, connectionParams };
    this.send(JSON.stringify({ type: MessageType.ConnectionAck }));
  }

  private start({ id, payload }: SubscribeMessage): void {
    const { pipeline, settings, earlyErrors } = this.streams;
    if (!this.origin) return this.close(CloseCode.Unauthorized, 'Unauthorized');
    if (this.requestsById.has(id)) {
      return this.close(
        CloseCode.SubscriberAlreadyExists,
        'A subscriber with that id already exists',
      );
    }
    const { maxPerConnection } = settings.current.subscriptions;
    if (this.requestsById.size >= maxPerConnection) {
      const reason = `${maxPerConnection} operations are open on this connection (Subscriptions.MaxPerConnection).`;
      const errors = [codedError('LIMIT_EXCEEDED', reason)];
      earlyErrors.next({ transport: 'websocket', errors });
      return this.send(frame(id, MessageType.Error, JSON.stringify(errors)));
    }
    const params = toOperationParams(payload);
    // The protocol demands a query, so a client that names a persisted one sends it empty.
    if (params.query === '') params.query = undefined;
    const request = pipeline.createRequest(this.origin, params);
    this.requestsById.set(id, request);
    void this.run(id, request);
  }

  private async run(id: string, request: GatewayRequest): Promise<void> {
    const outcome = await this.streams.pipeline.run(request);
    await this.streams.stream(request, outcome, this.sinkFor(id, request));
  }

  private sinkFor(id: string, request: GatewayRequest): ResultSink {
    // A client may give the id of an operation that it has completed to a new one.
    const isOpen = (): boolean => this.requestsById.get(id) === request;
    const end = (type: MessageType, payload?: string): void => {
      if (!isOpen()) return;
      this.send(frame(id, type, payload));
      this.finish(id);
    };
    return {
      next: (result) => void (isOpen() && this.send(frame(id, MessageType.Next, result))),
      error: (errors) => end(MessageType.Error, JSON.stringify(errors)),
      complete: () => end(MessageType.Complete),
    };
  }

  private finish(id: string): void {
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

  private close(code: number, reason: string): void {
    this.socket.close(code, reason);
    this.release();
  }

  private release(): void {
    clearTimeout(this.initDeadline);
    for (const id of this.requestsById.keys()) this.finish(id);
  }
}

function frame(id: string, type: MessageType, payload?: string): string {
  const rest = payload === undefined ? '' : `,"payload":${payload}`;
  return `{"id":${JSON.stringify(id)},"type":"${type}"${rest}}`;
}

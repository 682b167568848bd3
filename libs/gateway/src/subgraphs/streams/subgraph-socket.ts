import {
  CloseCode,
  DEPRECATED_GRAPHQL_WS_PROTOCOL as LEGACY,
  GRAPHQL_TRANSPORT_WS_PROTOCOL as CURRENT,
  MessageType,
} from 'graphql-ws';
import { WebSocket, type RawData } from 'ws';
import {
  encodeRequest,
  parseExactJson,
  stringifyExactJson,
  type SubgraphRequest,
} from '../../../../executor/src/index.js';
import { startHeartbeat } from '../../core/index.js';
import { callFailure, responseTooLarge, timedOut } from '../call-failure.js';
import type { CallSettings } from '../http/call-settings.js';
import { redirectNote } from '../http/http-response.js';
import type { CallHeaders } from '../http/request-headers.js';
import { connectionFactory, USER_AGENT } from '../http/route.js';
import { readMessage, type SubgraphMessage } from './subgraph-messages.js';
import type { Unsubscribe, UpstreamListener } from './upstream.js';

export interface SocketTarget {
  readonly subgraph: string;
  readonly url: string;
  readonly headers: CallHeaders;
  readonly connectionParams: Readonly<Record<string, unknown>>;
  readonly settings: CallSettings;
  readonly keepAlive: number;
}

interface Stream {
  readonly fetch: SubgraphRequest;
  readonly listener: UpstreamListener;
}

const REFUSING_STATUSES = new Set<number>([401, 403, CloseCode.Unauthorized, CloseCode.Forbidden]);
const CLOSE_TIMEOUT_MS = 1000;

/**
 * The subprotocols to offer, one handshake after the other. Nest 11's legacy server never responds
 * unless its own is offered, and closes unless that comes first. Some servers cannot read a list.
 */
const OFFERS = [[CURRENT, LEGACY], [LEGACY], [CURRENT]];
/** The upgrade statuses and close codes with which servers turn a subprotocol down. */
const WRONG_PROTOCOL = new Set<number>([400, 426, 1002, CloseCode.SubprotocolNotAcceptable]);

/**
 * One connection to a subgraph, by graphql-ws or the legacy subscriptions-transport-ws. It closes
 * with its last stream. The libraries' clients are not used, as they would round large numbers.
 */
export class SubgraphSocket {
  private socket: WebSocket;
  private readonly offersLeft: string[][];
  private readonly streamsById = new Map<string, Stream>();
  private readonly deadline: NodeJS.Timeout;
  private lastId = 0;
  private state: 'connecting' | 'ready' | 'closed' = 'connecting';

  constructor(
    private readonly target: SocketTarget,
    private readonly onClosed: () => void,
  ) {
    const { subgraph, settings } = target;
    this.offersLeft = settings.subscriptionProtocol === 'legacy-ws' ? [[LEGACY]] : [...OFFERS];
    this.socket = this.connect();
    this.deadline = setTimeout(
      () => this.close(timedOut(subgraph, settings.timeout)),
      settings.timeout,
    );
  }

  get streamCount(): number {
    return this.streamsById.size;
  }

  subscribe(fetch: SubgraphRequest, listener: UpstreamListener): Unsubscribe {
    const id = String(++this.lastId);
    this.streamsById.set(id, { fetch, listener });
    if (this.state === 'ready') this.sendSubscribe(id, fetch);
    return () => {
      if (this.state === 'ready' && this.streamsById.has(id)) {
        this.socket.send(
          JSON.stringify({ id, type: this.isLegacy ? 'stop' : MessageType.Complete }),
        );
      }
      this.remove(id);
    };
  }

  private get isLegacy(): boolean {
    return this.socket.protocol === LEGACY;
  }

  private connect(): WebSocket {
    const { subgraph, url, headers, settings, keepAlive, connectionParams } = this.target;
    const init = stringifyExactJson({
      type: MessageType.ConnectionInit,
      payload: connectionParams,
    });
    const { proxy } = settings;
    const options = {
      ...settings.tls,
      ...(proxy && { createConnection: connectionFactory(proxy, url, settings) }),
      headers: { 'user-agent': USER_AGENT, ...headers },
      maxPayload: settings.maxReplyBytes,
      perMessageDeflate: false,
      closeTimeout: CLOSE_TIMEOUT_MS,
    };
    const socket = new WebSocket(url, this.offersLeft.shift(), options);
    // A socket that the next offer has replaced may still report its end.
    const lose = (detail: unknown, status?: number): void => {
      if (socket === this.socket) this.lose(detail, status);
    };
    return socket
      .on('open', () => {
        startHeartbeat(socket, keepAlive);
        socket.send(init);
      })
      .on('message', (data) => this.receive(data))
      .on('unexpected-response', (_request, { statusCode = 0, headers }) =>
        lose(`the upgrade got status ${statusCode}${redirectNote(headers.location)}`, statusCode),
      )
      .on('error', (error: NodeJS.ErrnoException) => {
        if (error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') {
          return this.close(responseTooLarge(subgraph, settings.maxReplyBytes));
        }
        // ws gives these errors no code.
        const isAboutProtocol = error.message.includes('subprotocol');
        lose(error, isAboutProtocol ? CloseCode.SubprotocolNotAcceptable : undefined);
      })
      .on('close', (code, reason) => lose(`closed with ${code} ${String(reason)}`, code));
  }

  private receive(data: RawData): void {
    const bytes = data as Buffer;
    const text = bytes.toString();
    try {
      this.handle(readMessage(JSON.parse(text), this.isLegacy), text, bytes.length);
    } catch (error) {
      this.socket.close(CloseCode.BadRequest, 'Invalid message received');
      this.close(callFailure('SUBGRAPH_INVALID_RESPONSE', this.target.subgraph, error));
    }
  }

  private handle(message: SubgraphMessage, text: string, bytes: number): void {
    switch (message.type) {
      case MessageType.ConnectionAck:
        return this.start();
      case 'connection_error':
        return this.lose(`it sent ${text.slice(0, 200)}`, CloseCode.Forbidden);
      case MessageType.Ping:
        return this.socket.send(
          JSON.stringify({ type: MessageType.Pong, payload: message.payload }),
        );
      case MessageType.Pong:
        return;
    }
    if (this.state === 'connecting')
      throw new Error(`"${message.type}" came before "connection_ack"`);
    switch (message.type) {
      case MessageType.Next: {
        const stream = this.streamsById.get(message.id);
        const exact = stream?.fetch.exactNumbers && (parseExactJson(text) as typeof message);
        return void stream?.listener.next((exact || message).payload, bytes);
      }
      case MessageType.Error:
        return this.remove(message.id)?.listener.refuse({ errors: message.payload });
      case MessageType.Complete:
        return this.remove(message.id)?.listener.complete();
      default:
        throw new Error(`only a client may send "${message.type}"`);
    }
  }

  private start(): void {
    if (this.state !== 'connecting') return;
    this.state = 'ready';
    clearTimeout(this.deadline);
    for (const [id, { fetch }] of this.streamsById) this.sendSubscribe(id, fetch);
  }

  private sendSubscribe(id: string, fetch: SubgraphRequest): void {
    const type = this.isLegacy ? 'start' : MessageType.Subscribe;
    this.socket.send(`{"id":"${id}","type":"${type}","payload":${encodeRequest(fetch)}}`);
  }

  private remove(id: string): Stream | undefined {
    const stream = this.streamsById.get(id);
    this.streamsById.delete(id);
    if (this.streamsById.size === 0) this.close();
    return stream;
  }

  private lose(detail: unknown, status = 0): void {
    if (this.state === 'closed') return;
    if (this.state === 'connecting' && WRONG_PROTOCOL.has(status) && this.offersLeft.length > 0) {
      const turnedDown = this.socket;
      this.socket = this.connect();
      return turnedDown.terminate();
    }
    const lost = this.state === 'ready' ? 'SUBGRAPH_CONNECTION_LOST' : 'SUBGRAPH_UNAVAILABLE';
    const code = REFUSING_STATUSES.has(status) ? 'SUBGRAPH_REFUSED' : lost;
    this.close(callFailure(code, this.target.subgraph, detail));
  }

  private close(failure?: Error): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    clearTimeout(this.deadline);
    this.onClosed();
    if (!failure) this.socket.close(1000);
    // One that is closing already has a code to deliver.
    else if (this.socket.readyState !== WebSocket.CLOSING) this.socket.terminate();
    const streams = [...this.streamsById.values()];
    this.streamsById.clear();
    for (const { listener } of streams) listener.fail(failure);
  }
}

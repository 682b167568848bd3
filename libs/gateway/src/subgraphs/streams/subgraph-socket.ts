import {
  CloseCode,
  GRAPHQL_TRANSPORT_WS_PROTOCOL,
  MessageType,
  parseMessage,
  type Message,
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
import type { CallHeaders } from '../http/request-headers.js';
import { connectionFactory, USER_AGENT } from '../http/route.js';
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
 * One graphql-ws connection to a subgraph, which closes with its last stream. The library's own
 * client is not used, as it would round the large numbers in events.
 */
export class SubgraphSocket {
  private readonly socket: WebSocket;
  private readonly streamsById = new Map<string, Stream>();
  private readonly deadline: NodeJS.Timeout;
  private lastId = 0;
  private state: 'connecting' | 'ready' | 'closed' = 'connecting';

  constructor(
    private readonly target: SocketTarget,
    private readonly onClosed: () => void,
  ) {
    const { subgraph, url, headers, settings, keepAlive } = target;
    const init = stringifyExactJson({
      type: MessageType.ConnectionInit,
      payload: target.connectionParams,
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
    this.socket = new WebSocket(url, GRAPHQL_TRANSPORT_WS_PROTOCOL, options)
      .on('open', () => {
        startHeartbeat(this.socket, keepAlive);
        this.socket.send(init);
      })
      .on('message', (data) => this.receive(data))
      .on('unexpected-response', (_request, { statusCode = 0 }) =>
        this.lose(`the upgrade got status ${statusCode}`, statusCode),
      )
      .on('error', (error: NodeJS.ErrnoException) => {
        if (error.code !== 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') this.lose(error);
        else this.close(responseTooLarge(subgraph, settings.maxReplyBytes));
      })
      .on('close', (code, reason) => this.lose(`closed with ${code} ${String(reason)}`, code));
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
        this.socket.send(JSON.stringify({ id, type: MessageType.Complete }));
      }
      this.remove(id);
    };
  }

  private receive(data: RawData): void {
    const bytes = data as Buffer;
    const text = bytes.toString();
    try {
      this.handle(parseMessage(text), text, bytes.length);
    } catch (error) {
      this.close(callFailure('SUBGRAPH_INVALID_RESPONSE', this.target.subgraph, error));
    }
  }

  private handle(message: Message, text: string, bytes: number): void {
    switch (message.type) {
      case MessageType.ConnectionAck:
        return this.start();
      case MessageType.Ping:
        return this.socket.send(JSON.stringify({ type: MessageType.Pong }));
      case MessageType.Next: {
        const stream = this.streamsById.get(message.id);
        const exact = stream?.fetch.exactNumbers && (parseExactJson(text) as typeof message);
        return void stream?.listener.next((exact || message).payload, bytes);
      }
      case MessageType.Error:
        return this.remove(message.id)?.listener.refuse({ errors: message.payload });
      case MessageType.Complete:
        return this.remove(message.id)?.listener.complete();
    }
  }

  private start(): void {
    if (this.state !== 'connecting') return;
    this.state = 'ready';
    clearTimeout(this.deadline);
    for (const [id, { fetch }] of this.streamsById) this.sendSubscribe(id, fetch);
  }

  private sendSubscribe(id: string, fetch: SubgraphRequest): void {
    this.socket.send(`{"id":"${id}","type":"subscribe","payload":${encodeRequest(fetch)}}`);
  }

  private remove(id: string): Stream | undefined {
    const stream = this.streamsById.get(id);
    this.streamsById.delete(id);
    if (this.streamsById.size === 0) this.close();
    return stream;
  }

  private lose(detail: unknown, status = 0): void {
    if (this.state === 'closed') return;
    const lost = this.state === 'ready' ? 'SUBGRAPH_CONNECTION_LOST' : 'SUBGRAPH_UNAVAILABLE';
    const code = REFUSING_STATUSES.has(status) ? 'SUBGRAPH_REFUSED' : lost;
    this.close(callFailure(code, this.target.subgraph, detail));
  }

  private close(failure?: Error): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    clearTimeout(this.deadline);
    this.onClosed();
    if (failure) this.socket.terminate();
    else this.socket.close(1000);
    const streams = [...this.streamsById.values()];
    this.streamsById.clear();
    for (const { listener } of streams) listener.fail(failure);
  }
}

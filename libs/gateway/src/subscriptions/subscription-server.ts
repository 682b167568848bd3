import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { GatewaySettingsHost, type GatewayRequest, type Outcome } from '../core/index.js';
import { EventStream } from './client/event-stream.js';
import { STREAM_FORMATS } from './client/stream-formats.js';
import { ResultStreams } from './result-streams.js';

interface Connection {
  shutDown(): void;
}

/** How long clients get to close their connections at shutdown. */
const CLOSE_TIMEOUT_MS = 1000;

/** The connections of clients that take results as a stream: WebSockets and HTTP responses. */
@Injectable()
export class SubscriptionServer {
  private readonly connections = new Map<Connection, Duplex | ServerResponse>();
  private closed = false;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly streams: ResultStreams,
  ) {}

  /** Takes over an upgrade request that was let in. `platformRequest` is what guards get as `req`. */
  async accept(
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
    platformRequest: object,
  ): Promise<void> {
    const { acceptSocket, ClientSocket } = await import('./client/accept-socket.js');
    acceptSocket(
      { request, socket, head },
      this.settings.current.limits.maxBodyBytes,
      (webSocket) =>
        this.keep(new ClientSocket(webSocket, request, platformRequest, this.streams), socket),
    );
  }

  /** Resolves once the stream is under way; it may stay open long after. */
  async serveStream(
    request: GatewayRequest,
    outcome: Outcome,
    response: ServerResponse,
    format: keyof typeof STREAM_FORMATS,
  ): Promise<void> {
    if (response.destroyed) return request.cancel();
    const { subscriptions } = this.settings.current;
    const stream = new EventStream(request, response, STREAM_FORMATS[format], subscriptions);
    this.keep(stream, response);
    // Node sends the headers of a response to HEAD only when it ends.
    if (response.req.method === 'HEAD') return stream.complete();
    await this.streams.stream(request, outcome, stream);
  }

  /** Ends every connection in a way that tells its client to connect again. */
  async close(): Promise<void> {
    this.closed = true;
    const open = [...this.connections];
    const deadline = setTimeout(() => open.forEach(([, wire]) => wire.destroy()), CLOSE_TIMEOUT_MS);
    const closing = open.map(([, wire]) => new Promise((resolve) => wire.once('close', resolve)));
    for (const [connection] of open) connection.shutDown();
    await Promise.all(closing);
    clearTimeout(deadline);
  }

  private keep(connection: Connection, wire: Duplex | ServerResponse): void {
    this.connections.set(connection, wire);
    wire.once('close', () => this.connections.delete(connection));
    if (this.closed) connection.shutDown();
  }
}

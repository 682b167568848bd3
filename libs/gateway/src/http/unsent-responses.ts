import { Http2ServerResponse } from 'node:http2';
import { Socket } from 'node:net';
import { Injectable, Logger, type OnApplicationShutdown } from '@nestjs/common';
import { Capacity, GatewaySettingsHost, type MemoryAccount } from '../core/index.js';
import { bytesSent } from '../nest-internals/index.js';
import type { Exchange } from './exchange.js';

const SWEEP_MS = 250;
/** Unsent text is on the heap, and again in the buffer that is being written. */
const COPIES = 2;
/** Past this share of the memory, clients get only the short patience. */
const CROWDED_SHARE = 1 / 4;
const SHORT_PATIENCE_MS = 2000;
const QUIET_MS = 10_000;

interface Client {
  readonly socket: Socket;
  /** What its backlog is charged at. */
  bytes: number;
  /** Responses that wait behind another, for a client that pipelines its requests. */
  queued: number;
  sent: number;
  /** When it last read, or had nothing to read. */
  progressAt: number;
}

/** Counts what clients have not read yet, of responses and of streams, and drops those that stop reading. */
@Injectable()
export class UnsentResponses implements OnApplicationShutdown {
  private readonly clients = new Map<Socket, Client>();
  private readonly memory: MemoryAccount;
  private readonly logger = new Logger('Overload');
  private timer: NodeJS.Timeout | undefined;
  private loggedAt = -Infinity;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly capacity: Capacity,
  ) {
    this.memory = capacity.open();
  }

  /** Follows the connection of a request until it closes. */
  watch({ rawRequest: { socket, httpVersionMajor } }: Exchange): void {
    // HTTP/2 and Fastify's `inject` have only a stand-in for a socket.
    if (this.clients.has(socket) || httpVersionMajor > 1 || !(socket instanceof Socket)) return;
    const client = { socket, bytes: 0, queued: 0, sent: 0, progressAt: performance.now() };
    this.clients.set(socket, client);
    this.timer ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
  }

  /** Charges at once what is left of a response that was just sent, ahead of the next sweep. */
  charge({ rawRequest, rawResponse }: Exchange): void {
    const unsent = rawResponse.writableLength;
    if (!unsent) return;
    if (rawResponse instanceof Http2ServerResponse) return this.chargeStream(rawResponse, unsent);
    const client = this.clients.get(rawRequest.socket);
    if (!client) return;
    if (!rawResponse.socket) {
      client.queued += unsent;
      rawResponse.once('socket', () => (client.queued -= unsent));
    }
    this.measure(client);
    rawResponse.once('finish', () => this.measure(client));
  }

  onApplicationShutdown(): void {
    clearInterval(this.timer);
  }

  /** An HTTP/2 stream has a timeout of its own, which any progress restarts. */
  private chargeStream(response: Http2ServerResponse, unsent: number): void {
    const memory = this.capacity.open();
    memory.add(unsent * COPIES);
    response.stream.once('close', () => memory.close());
    response.setTimeout(this.settings.current.http.sendTimeout, () => response.stream.destroy());
  }

  private measure(client: Client): void {
    const { socket, queued } = client;
    const bytes = socket.destroyed ? 0 : (socket.writableLength + queued) * COPIES;
    this.memory.add(bytes - client.bytes);
    client.bytes = bytes;
  }

  private sweep(): void {
    const now = performance.now();
    const behind: Client[] = [];
    for (const client of this.clients.values()) {
      if (client.socket.destroyed) this.clients.delete(client.socket);
      this.measure(client);
      const sent = client.bytes > 0 ? bytesSent(client.socket) : -1;
      if (sent < 0 || sent !== client.sent) client.progressAt = now;
      client.sent = sent;
      if (sent >= 0) behind.push(client);
    }
    behind.sort((a, b) => a.progressAt - b.progressAt || b.bytes - a.bytes);
    for (const client of behind) {
      const reason = this.reasonToDrop(now - client.progressAt);
      if (!reason) return;
      this.drop(client, reason);
    }
  }

  private reasonToDrop(stalledMs: number): string | undefined {
    const { maxBytes, freeBytes } = this.capacity;
    const { sendTimeout } = this.settings.current.http;
    if (stalledMs >= sendTimeout) return `it read nothing for ${sendTimeout} ms (Http.SendTimeout)`;
    const isCrowded = this.memory.bytes > maxBytes * CROWDED_SHARE;
    // Streams add to their backlog without asking for room, so only they can overdraw the memory.
    if (isCrowded && (stalledMs >= SHORT_PATIENCE_MS || freeBytes < -maxBytes * CROWDED_SHARE)) {
      return 'unread responses were taking the memory of others (Limits.MaxInFlightBytes)';
    }
    return undefined;
  }

  private drop(client: Client, reason: string): void {
    const { socket } = client;
    if (performance.now() - this.loggedAt >= QUIET_MS) {
      this.loggedAt = performance.now();
      this.logger.warn(`A client at ${socket.remoteAddress} was dropped: ${reason}.`);
    }
    try {
      // A plain close would leave the system holding its part of the backlog.
      socket.resetAndDestroy();
    } catch {
      // Only a TCP socket without TLS can be reset.
      socket.destroy();
    }
    this.measure(client);
  }
}

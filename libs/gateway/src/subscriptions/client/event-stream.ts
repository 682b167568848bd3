import type { ServerResponse } from 'node:http';
import type { GraphQLFormattedError } from 'graphql';
import type { SubscriptionsSettings } from '../../../../config/src/index.js';
import { UNBUFFERED_HEADERS, type GatewayRequest } from '../../core/index.js';
import { tooSlow, type ResultSink } from '../result-sink.js';
import type { StreamFormat } from './stream-formats.js';

/** One operation's results in an HTTP response that stays open. */
export class EventStream implements ResultSink {
  private timer: NodeJS.Timeout;
  private ended = false;

  constructor(
    private readonly request: GatewayRequest,
    private readonly response: ServerResponse,
    private readonly format: StreamFormat,
    private readonly settings: SubscriptionsSettings,
  ) {
    response.writeHead(200, {
      'content-type': format.contentType,
      ...UNBUFFERED_HEADERS,
    });
    response.write(format.opening);
    const interval = Math.min(settings.keepAlive, format.maxSilence);
    this.timer = setInterval(() => response.write(format.heartbeat), interval);
    response.once('close', () => {
      this.ended = true;
      clearTimeout(this.timer);
      request.cancel();
    });
  }

  next(result: string): void {
    if (this.ended) return;
    const { maxBufferedBytes } = this.settings;
    if (this.response.writableLength > maxBufferedBytes) this.error([tooSlow(maxBufferedBytes)]);
    else this.response.write(this.format.next(result));
  }

  error(errors: readonly GraphQLFormattedError[]): void {
    this.end(this.format.error(errors));
  }

  complete(): void {
    this.end(this.format.complete);
  }

  shutDown(): void {
    const { socket } = this.response;
    this.end(this.format.shutDown);
    socket?.destroySoon();
  }

  private end(lastChunk: string): void {
    if (this.ended) return;
    this.ended = true;
    clearInterval(this.timer);
    // A client that has stopped reading must not keep its backlog for good.
    this.timer = setTimeout(() => this.response.destroy(), this.settings.keepAlive);
    this.response.end(lastChunk);
    this.request.cancel();
  }
}

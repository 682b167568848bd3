import type { ServerResponse } from 'node:http';
import type { GraphQLFormattedError } from 'graphql';
import type { SubscriptionsSettings } from '../../../../config/src/index.js';
import { UNBUFFERED_HEADERS, type GatewayRequest } from '../../core/index.js';
import { tooSlow, type ResultSink } from '../result-sink.js';

const COMMENT = ':\n\n';
const COMPLETE = 'event: complete\ndata:\n\n';

/** One operation's results as server-sent events, in graphql-sse's distinct connections mode. */
export class EventStream implements ResultSink {
  private timer: NodeJS.Timeout;
  private ended = false;

  constructor(
    private readonly request: GatewayRequest,
    private readonly response: ServerResponse,
    private readonly settings: SubscriptionsSettings,
  ) {
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      ...UNBUFFERED_HEADERS,
    });
    response.write(COMMENT);
    this.timer = setInterval(() => response.write(COMMENT), settings.keepAlive);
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
    else this.response.write(nextEvent(result));
  }

  error(errors: readonly GraphQLFormattedError[]): void {
    this.end(nextEvent(JSON.stringify({ errors })) + COMPLETE);
  }

  complete(): void {
    this.end(COMPLETE);
  }

  /** With no `complete` event, which makes the client connect again, to another replica. */
  shutDown(): void {
    const { socket } = this.response;
    this.end('');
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

function nextEvent(json: string): string {
  return `event: next\ndata: ${json}\n\n`;
}
